"""The model's own equations, as pure functions. Compiled code is keyed on these files."""
