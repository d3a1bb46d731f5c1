"""The synthetic plant that `steadyplan init` writes."""
