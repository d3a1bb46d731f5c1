"""From bytes to typed cells and back: encodings, workbooks, headers, numbers and atomic writes."""
