"""Values that are possible but unlikely. docs/plausibility.md has the method."""

from collections.abc import Iterator

from muppy.checks.data_tables import DataTable, data_tables
from muppy.checks.setting_values import implausible_settings
from muppy.checks.table_values import Finding, findings
from muppy.notices import Code, Notice, cell
from muppy.readers.stock_reader import Inputs
from muppy.settings.assessment import Settings
from muppy.stock import Stock


def _subject(table: DataTable, finding: Finding) -> str:
    age = [] if table.ages is None or finding.column is None else [int(table.ages[finding.column])]
    if finding.row is None:
        return cell(f"{table.name}/age", *age)
    return cell(table.name, table.years[finding.row], *age)


def implausible_cells(settings: Settings, stock: Stock) -> Iterator[Notice]:
    """A warning for each cell, row or column that is out of line with its table."""
    said = set()
    for table in data_tables(settings, stock):
        for finding in findings(table):
            file = table.files[finding.row or 0]
            if (file, finding) not in said:  # weights may stand in for others in some years only
                said.add((file, finding))
                text = f"{file}: {table.name} {finding.text}"
                yield Notice(Code.IMPLAUSIBLE_VALUE, text, _subject(table, finding))


def implausible_values(inputs: Inputs) -> Iterator[Notice]:
    """A warning for each unlikely cell or setting, with the usual range and the likely slip.

    Args:
        inputs: The settings, with the document that they came from and the data.
    """
    yield from implausible_cells(inputs.settings, inputs.stock)
    yield from implausible_settings(inputs.settings, inputs.document, inputs.stock)
