"""Detectability and power indices. Arrays in, arrays out, no I/O.

Detection is additive, so each attack sequence is a weighted voting game. Its players are the parts of a rule
set. Each votes with the share of the sequence that it detects, and a coalition wins when it reaches the quota ω.
"""
