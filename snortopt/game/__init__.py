"""Detectability and power indices. Arrays in, arrays out, no I/O.

Detection is additive, so each attack sequence is a weighted voting game: libraries vote with the share of
the sequence that they detect, and a coalition wins when it reaches the quota ω.
"""
