"""Extended survivors analysis (Shepherd 1999), as FLXSA computes it. NumPy alone."""
