"""What targets share: their interface, the output folder, rule copies, and reading what is deployed.

A target is either an engine's own list of rule files (`configs`) or a rule manager's list of sids (`managers`).
"""
