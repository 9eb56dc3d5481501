"""Reads an engine's own counters, to tell how much CPU it lacks and whether rules are the cause."""
