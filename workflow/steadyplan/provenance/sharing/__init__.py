"""Versions that travel: archives, git remotes, and running an archive again."""
