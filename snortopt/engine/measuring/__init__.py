"""Times rules on the real engine, to learn their costs and to check a choice.

Packets go to the engine's standard input, so it loads once and is timed only while it inspects. Engines
that are compared share one core and take turns on the same packets, which cancels most of the noise.
"""
