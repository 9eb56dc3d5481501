"""Engines' configs, reduced to the rule files that they name: reading them, writing them, and --base.

Those paths are the sensor's, so `names` matches them to our rule set by name.
"""
