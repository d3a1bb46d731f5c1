"""Dantzig–Wolfe decomposition by item: price capacity, mix the items' plans, and round the mix."""
