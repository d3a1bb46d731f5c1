"""Every finished run, kept in a git repository: history, diff and restore."""
