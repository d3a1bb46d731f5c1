"""Check stored results, and work out every number in them again."""
