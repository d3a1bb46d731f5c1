"""Which jobs a config calls for, and which of them must run. The rules only wire these up."""
