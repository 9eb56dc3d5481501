"""Documents as terminal text, CSV, Markdown, patches, HTML and Navigator layers.

Names and messages are users' text, so each renderer escapes them for its own format.
"""
