"""From a candidate to a feasible plan. The search's stages enter through `offer.py`."""
