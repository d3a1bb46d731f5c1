"""Periods and cycles, put in order."""
