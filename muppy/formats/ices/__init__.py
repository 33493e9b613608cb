"""The files that ICES asks for."""
