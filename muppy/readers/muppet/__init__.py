"""Muppet's control and parameter files, in both layouts, as muppy's own settings."""
