"""The best plan of one item by itself, at given prices."""
