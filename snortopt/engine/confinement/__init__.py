"""Keeps a running engine inside its scratch folder.

An engine never sees the operator's config, only a copy with what is known to be safe. What a copy cannot govern
(Lua, plugins) is left to the kernel.
"""
