"""Muppet's files: its control and parameter files in both layouts, and all that it writes."""
