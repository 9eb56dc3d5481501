"""Files to statements to rules, then categories, libraries and the setters that they need.

idstools reads one statement at a time here, behind our own splitter: given a whole file it drops some
valid rules in silence and gives up on others.
"""
