"""Reads an engine's own counters, which tell what it drops, which of its limits it hits, and what traffic it sees.

A log may be any size, so its periods are streamed into a `Tally` and never held.
"""
