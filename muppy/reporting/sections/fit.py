"""The fit: its figures, the method's own tables, the stock at age, and the settings."""

from muppy.reporting.document import Block, Figure, Heading, Listing, Paragraph
from muppy.reporting.results.assessment import method_table
from muppy.reporting.sections.sources import Sources
from muppy.reporting.table import Column, Table, columns_as, columns_of
from muppy.settings.yaml_text import settings_yaml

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


def method_tables(sources: Sources) -> list[Block]:
    """The tables that only this method has."""
    blocks: list[Block] = []
    for name, table in sources.assessment.fit.extra_tables().items():
        if table.is_shown:
            blocks.append(method_table(name, table, sources.settings))
        else:
            blocks.append(Paragraph(f"{table.title}: see {name}.csv."))
    return blocks


def _by_age(sources: Sources, name: str) -> list[Column]:
    """One of the tables with a column for each age. Its caption gives the unit."""
    table, ages = sources.assessment.tables[name], sources.settings.ages
    quantity = sources.quantities.get(name)._replace(unit="")
    plus_group = str(ages.last) if ages.plus_group else None
    shown = {age: quantity.called(f"Age {age}{'+' if age == plus_group else ''}") for age in table}
    return columns_as(table, shown | {"year": sources.quantities.get("year")})


def estimates(sources: Sources) -> list[Block]:
    """N and F at age, and the parameters."""
    year, parameters = sources.settings.assessment_year, sources.assessment.tables["parameters"]
    shown = ("name", "estimate", "std_error", "status")
    return [
        Table(
            f"Numbers at age on 1 January, in thousands. Years after {year} are forecast",
            _by_age(sources, "numbers"),
            name="numbers_at_age",
        ),
        Table(
            f"Fishing mortality at age, per year. Years from {year} are forecast",
            _by_age(sources, "fishing_mortality"),
            name="F_at_age",
        ),
        Table(
            "Parameters, under their names in parameters.csv",
            columns_of(parameters, sources.quantities, shown, file="parameters"),
            name="parameters",
        ),
    ]


def settings_listing(sources: Sources) -> list[Block]:
    """Enough to run it again."""
    comment = "As fitted. Keys at their default are left out."
    return [Listing(settings_yaml(sources.settings, comment))]
