"""Problems too large or too tight for one program. `search.py` gives the steps in order."""
