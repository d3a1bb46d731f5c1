"""Simulated annealing on the lots, routes and sequences of a plant with a routing."""
