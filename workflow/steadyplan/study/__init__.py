"""Policies compared over many draws, and the paper's Table 3 repeated over many seeds."""
