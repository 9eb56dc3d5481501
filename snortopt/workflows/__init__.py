"""What the commands do around the pipeline: read first, write last, and let the real engine send it round again.

Options end here. Each command fills in their defaults, and unpacks them into a `Job` for the layers below.
"""
