"""Runs the real IDS, on capture files only, with all that it writes kept in scratch space."""
