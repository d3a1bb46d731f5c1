"""From a cell as people write it to a number, a period or a name."""
