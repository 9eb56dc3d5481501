"""The knapsack, solved by HiGHS, and the operator's pins.

Goals are met in order: each is maximised while the ones before it are held at their best. What the solver
returns is checked again in plain arithmetic, so its tolerances never break a budget.
"""
