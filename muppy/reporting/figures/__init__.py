"""Figures. Each function takes tables and returns a Picture."""
