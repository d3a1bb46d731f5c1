"""One window in, one checked and explained plan out. Solve jobs use this, so it has no pandas."""
