"""Input tables: reading them as people bring them, and cutting them into planning windows."""
