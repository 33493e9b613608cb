"""What `muppy diagnose` shows."""

from muppy.reporting.panels import Panel, Printed, finding_of
from muppy.reporting.quantities import Quantities, in_words
from muppy.reporting.table import Column, Table, columns_as, columns_of
from muppy.review.diagnostics import TITLES
from muppy.runs.records import Record
from muppy.tables import Columns

_HELD = ("profile", "value", "converged", "ref_biomass")


def diagnostic_columns(name: str, table: Columns, quantities: Quantities) -> list[Column]:
    """In a profile, a column such as `landings` is a part of the objective, and no tonnage."""
    if name != "profiles":
        return columns_of(table, quantities, file=name)
    objective = quantities.get("objective")
    parts = {part: objective.called(in_words(part)) for part in table if part not in _HELD}
    return columns_of(table, quantities, _HELD) + columns_as(table, parts)


def diagnostic_results(record: Record) -> list[Printed]:
    """Each part's table and verdict, and then the verdicts together."""
    quantities, printed, overview = Quantities(**record.labels), list[Printed](), []
    for verdict in record.verdicts:
        title, name = TITLES.get(verdict.part, verdict.part), verdict.table
        columns = diagnostic_columns(name, record.tables[name], quantities) if name else []
        printed += [Table(title, columns), finding_of(verdict)]
        overview.append(f"{title}. {verdict.mark}: {verdict.finding}")
    return [*printed, Panel("Verdicts", overview)] if len(overview) > 1 else printed
