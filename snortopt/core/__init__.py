"""What every other package needs: errors, limits, and reading and writing files safely.

All of our own formats are checked through `nodes.Node`, so every complaint carries a file and a line.
"""
