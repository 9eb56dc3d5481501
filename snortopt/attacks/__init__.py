"""Attack sequences, the graphs and logs that they come from, and what detects their steps.

Every importer ends in the same thing: weighted sequences of attack classes. A graph keeps one weight,
which its paths share.
"""
