"""Which rows of a raw table are data. Each of the others is left out for a reason."""
