"""Mixed-integer programs: the reference model, the compact model, and searches with them."""
