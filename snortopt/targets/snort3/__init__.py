"""Snort 3's config is a Lua program, which is followed but never run."""

from snortopt.targets.snort3.target import TARGET

__all__ = ["TARGET"]
