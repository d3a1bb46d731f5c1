"""Tables, figures and the HTML report: pure functions from DataFrames to bytes."""
