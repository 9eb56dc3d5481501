"""Folders and archives to one rule set.

idstools reads one statement at a time here, behind our own splitter: given a whole file it drops some
valid rules in silence and gives up on others.
"""
