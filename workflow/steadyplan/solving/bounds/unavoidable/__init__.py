"""How much of a shortage no plan can avoid."""
