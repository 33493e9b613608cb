"""Judging an Estimate: retros, diagnostics, comparisons, and what changed since last year."""
