"""Bytes to typed cells and back: encodings, workbooks, headers, numbers, labels, whole writes."""
