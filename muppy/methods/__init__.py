"""The assessment methods, a folder each.

Only their names are here, so that the settings can know them. `muppy.registry` loads a method.
"""

DEFAULT = "catch_at_age"
METHODS = (DEFAULT, "state_space", "tsa", "xsa", "vpa", "given")
