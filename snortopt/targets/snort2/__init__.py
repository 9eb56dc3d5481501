"""Snort 2's config is a list of statements, and it skips traffic through its preprocessors."""

from snortopt.targets.snort2.target import TARGET

__all__ = ["TARGET"]
