"""Suricata's config is YAML with includes of its own, and its bypass is a few rules."""

from snortopt.targets.suricata.target import TARGET

__all__ = ["TARGET"]
