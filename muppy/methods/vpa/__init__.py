"""The classical virtual population analysis, from an assumed F in the last year."""
