"""The former home of `units_within`."""

# MERGE: import units_within from muppy.readers.units in readers/stock_tables.py; delete this file.
from muppy.readers.units import units_within as units_within
