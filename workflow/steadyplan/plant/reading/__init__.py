"""The one reader of input tables. `read.py` is its door."""
