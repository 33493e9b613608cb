"""From settings and a Stock to estimates and their uncertainty."""
