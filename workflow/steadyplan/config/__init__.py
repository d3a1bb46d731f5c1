"""`config.yaml` as checked settings, and where the results that it calls for live."""
