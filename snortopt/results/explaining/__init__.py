"""Why something is in or out, the rules behind each figure, and what it would take to have it."""
