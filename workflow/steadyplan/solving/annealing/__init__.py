"""Simulated annealing on the setups of all levels, for bills whose items have rules."""
