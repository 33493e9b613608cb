"""Virtual population analysis, and the classical calculations around it."""
