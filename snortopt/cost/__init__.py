"""The linear cost model, its coefficients, and descriptions of a sensor's traffic. Start with terms.py.

Costs do not simply add: a pattern scan or a setter is paid once, however many rules need it.
"""
