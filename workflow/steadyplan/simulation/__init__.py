"""Planning cycle after cycle: the generator, the rolling loop and the measures."""
