"""Many runs over a grid of conditions, and their statistics."""
