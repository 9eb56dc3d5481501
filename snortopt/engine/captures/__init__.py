"""Capture files: their packets, the connections in those, and samples that can be replayed."""
