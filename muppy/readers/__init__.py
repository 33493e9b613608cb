"""From users' files to validated settings and a Stock."""
