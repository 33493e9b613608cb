"""The fit: its figures, the method's own tables, the stock at age, and the settings."""

from muppy.formats.yaml_text import settings_yaml
from muppy.reporting.document import (
    Block,
    Figure,
    Heading,
    Listing,
    Paragraph,
    Table,
    columns_of,
)
from muppy.reporting.labels import labels
from muppy.reporting.rounding import general, three_decimals, whole
from muppy.reporting.sections.headings import named_columns
from muppy.reporting.sections.sources import Sources
from muppy.tables import Columns

_TEXTS = {
    "selection": "{ref} shows how the fishing mortality is spread over the ages.",
    "survey_biomass": "{ref} sums each survey over its ages, to show whether the fit follows it.",
    "residuals": "In {ref}, residuals of one sign down a year point to a year effect, and along "
    "a diagonal to a year class that is fitted badly.",
    "stock_recruitment": "{ref} sets each year class against the stock that spawned it.",
    "catchability": "{ref} shows how the surveys' indices relate to the stock at each age.",
    "weights_maturity": "{ref} has the weights and maturity that turn numbers into biomass.",
}


def stock_figure(sources: Sources) -> list[Block]:
    """The stock and the fishery over the years."""
    text = "{ref} shows how the stock and the fishery have developed, and the forecast."
    return [Figure("summary", sources.fit_pictures["summary"], text)]


def data_notes(sources: Sources) -> list[Block]:
    """What the readers left out or filled in."""
    notes = sources.assessment.fit.stock.notes
    return [Heading("Data left out or filled in"), *map(Paragraph, notes)] if notes else []


def account(sources: Sources) -> list[Block]:
    """The method's own words, why the report lacks what it lacks, and the figures of the fit."""
    assessment = sources.assessment
    lines, tables = assessment.fit.account(), assessment.tables
    unmentioned = [name for name in ("residuals", "parameters") if name not in " ".join(lines)]
    if lacks := [name for name in unmentioned if not any(map(len, tables[name].values()))]:
        lines = [*lines, f"No {' or '.join(lacks)} are shown, since this method has none."]
    return [
        Paragraph(" ".join(lines)),
        *(
            Figure(name, picture, _TEXTS.get(name, ""))
            for name, picture in sources.fit_pictures.items()
            if name != "summary"
        ),
    ]


def own_tables(sources: Sources) -> list[Block]:
    """Those that only this method has."""
    blocks: list[Block] = []
    for name, table in sources.assessment.fit.own_tables().items():
        if table.is_shown:
            columns = named_columns(table.columns, labels(sources.settings))
            blocks.append(Table(name, f"{table.title}.", columns, notes=table.lines))
        else:
            blocks.append(Paragraph(f"{table.title}: see {name}.csv."))
    return blocks


def estimates(sources: Sources) -> list[Block]:
    """N and F at age, and the parameters."""
    tables, settings = sources.assessment.tables, sources.settings

    def headings(table: Columns) -> dict[str, str]:
        plus = str(settings.ages.last) if settings.ages.plus_group else None
        return {age: f"Age {age}{'+' * (age == plus)}" for age in table} | {"year": "Year"}

    numbers, f = tables["numbers"], tables["fishing_mortality"]
    in_numbers = {name: (own, whole) for name, own in headings(numbers).items()}
    in_f = {name: (own, three_decimals) for name, own in headings(f).items()}
    parameters = {
        "name": ("Parameter", general),
        "estimate": ("Estimate", general),
        "std_error": ("Standard error", general),
        "status": ("Status", general),
    }
    year = settings.assessment_year
    return [
        Table(
            "numbers_at_age",
            f"Numbers at age on 1 January, in thousands. Years after {year} are forecast.",
            columns_of(numbers, in_numbers),
        ),
        Table(
            "F_at_age",
            f"Fishing mortality at age, per year. Years from {year} are forecast.",
            columns_of(f, in_f | {"year": ("Year", whole)}),
        ),
        Table(
            "parameters",
            "Parameters, under their names in parameters.csv.",
            columns_of(tables["parameters"], parameters),
        ),
    ]


def settings_listing(sources: Sources) -> list[Block]:
    """Enough to run it again."""
    comment = "As fitted. Keys at their default are left out."
    return [Listing(settings_yaml(sources.settings, comment))]
