"""One module for each target: write its config, and read one back.

An engine's config is reduced to the rule files that it names. Those paths are the sensor's, so `current`
matches them to our rule set by name. To add a target, write a module and list it in `registry`.
"""
