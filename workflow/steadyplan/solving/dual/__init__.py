"""Methods that put multipliers on the linking constraints, and so plan item by item."""
