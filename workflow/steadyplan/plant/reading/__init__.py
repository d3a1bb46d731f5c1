"""The reader of input tables. Its entry points are in `read.py`."""
