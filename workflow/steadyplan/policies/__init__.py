"""Ways to turn a window and the earlier plans into a plan. `registry.py` lists them."""
