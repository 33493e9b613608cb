"""The assessment methods, a folder each. muppy/registry.py names them."""
