"""Make one checked and explained plan for one window. Solve jobs use this, so it avoids pandas."""
