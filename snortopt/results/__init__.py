"""Turns problems and plans into documents: the choice, the ranking, a diff, an explanation, the curve.

Nothing here prints or writes. A part is rolled up into its category by plain addition.
"""
