"""What the Snakefile, its rules and its scripts call."""
