"""Values by year and age, from a long table or from a table with one column an age."""

from muppy.readers.age_tables.age_table import NOT_NEGATIVE, AgeTable, Check
from muppy.readers.age_tables.long import from_long, identify_long
from muppy.readers.age_tables.read import read_age_table, read_age_tables, read_year_table

__all__ = [
    "NOT_NEGATIVE",
    "AgeTable",
    "Check",
    "from_long",
    "identify_long",
    "read_age_table",
    "read_age_tables",
    "read_year_table",
]
