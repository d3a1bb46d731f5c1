"""Alternative routes, and the order of runs on lines that carry their setup over."""
