"""From rules to a choice: what they are worth, what they cost, the knapsack, and the Plan. No I/O.

Worth and price belong to rules, not to parts, so another splitting, budget or set of pins reuses both.
"""
