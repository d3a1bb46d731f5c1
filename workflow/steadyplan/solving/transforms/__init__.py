"""Each of these restates a problem, has it solved, and takes the solution back."""
