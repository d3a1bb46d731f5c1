"""The solvers. Loading a program, scaling it and reading its status are done here alone."""
