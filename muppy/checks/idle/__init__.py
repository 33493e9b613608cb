"""Conditions that are not on their fields."""
