"""What is worked out from fits: summaries, advice, retros, diagnostics, simulations, the VPA."""
