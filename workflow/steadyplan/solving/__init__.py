"""From a problem and a goal to the best plan. `optimise.py` chooses the way."""
