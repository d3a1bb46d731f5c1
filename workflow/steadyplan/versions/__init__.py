"""Every finished run, kept as a commit in a bare git repository: history, diff and restore."""
