"""The model's own equations, as pure functions."""
