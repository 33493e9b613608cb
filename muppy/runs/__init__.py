"""The output folder: stored fits and records, their provenance, and writing it whole."""
