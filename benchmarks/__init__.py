"""Each target, measured beside its baseline: `python -m benchmarks --help`."""
