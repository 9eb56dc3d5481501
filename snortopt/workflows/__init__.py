"""What the commands do around the pipeline: read first, write last, and let the real engine send it round again.

Options end here. Each module takes from them the few values that the layers below need.
"""
