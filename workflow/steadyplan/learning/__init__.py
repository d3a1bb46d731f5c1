"""Estimate a forecast's bias and error from its history, and a safety stock to cover the error."""
