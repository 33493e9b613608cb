"""`muppy check`: what muppy understood of the settings and data, without a fit."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from muppy.advice.forecast import all_years
from muppy.jobs.common import Loaded, PathLike, Result, finish, load
from muppy.readers.ledger import ledger_table
from muppy.readers.overrides import Overrides, SettingsLike
from muppy.readers.tag_tables import unused_tag_rows
from muppy.reporting.labels import labels
from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import Quantity
from muppy.reporting.results.assessment import method_line
from muppy.reporting.table import Table, column, columns_as_in_file
from muppy.rounding import significant
from muppy.tables import Columns, from_rows


def _series_row(
    name: str, years: Sequence[int], ages: str, values: np.ndarray
) -> dict[str, object]:
    return {
        "data": name,
        "years": f"{years[0]}-{years[-1]}",
        "ages": ages,
        "values": int((~np.isnan(values)).sum()),
        "missing": int(np.isnan(values).sum()),
        "zeros": int((values == 0).sum()),
        "sum": float(np.nansum(values)),
    }


def _data_table(loaded: Loaded) -> Columns:
    settings, stock = loaded.settings, loaded.stock
    fished, first = settings.ages.fished, settings.years.first
    catch = stock.catch[: settings.assessment_year - first, -len(fished) :]
    rows = [
        _series_row(
            "catch (thousands)", [first, settings.years.last], f"{fished[0]}-{fished[-1]}", catch
        )
    ]
    rows.append(_series_row("landings (kt)", stock.years.tolist(), "", stock.landings))
    for name, data in stock.surveys.items():
        kind, ages = settings.surveys[name].kind, f"{data.ages[0]}-{data.ages[-1]}"
        ages = (
            ages + ("+" if data.plus_group else "")
            if kind == "at_age"
            else kind.replace("ssb", "SSB")
        )
        values = data.values[data.first_year - first : data.last_year - first + 1]
        rows.append(_series_row(f"survey {name}", [data.first_year, data.last_year], ages, values))
    if stock.tags and settings.tags:
        years = np.sort(stock.tags.recapture_year).tolist()
        counts_older = loaded.method.reader.counts_older_tags
        reasons = unused_tag_rows(settings.tags, stock.tags, settings, counts_older=counts_older)
        unused = np.any(list(reasons.values()), axis=0)
        rows.append(_series_row("tag recaptures", years, "", stock.tags.recaptured[~unused]))
    return from_rows(rows)


def _biology_table(loaded: Loaded) -> Columns:
    biology = loaded.stock.biology
    names = ("catch_weights", "stock_weights", "ssb_weights", "maturity", "natural_mortality")
    return {"age": loaded.stock.ages} | {
        name: getattr(biology, name).mean(axis=0) for name in names
    }


def _model_lines(loaded: Loaded) -> list[str]:
    settings, ages, names = loaded.settings, loaded.settings.ages, labels(loaded.settings)
    return [
        f"Years {settings.years.first}-{settings.years.last}; assessment year "
        f"{settings.assessment_year}; forecast to {all_years(settings)[-1]}.",
        f"Ages {ages.first}-{ages.last}{'+' if ages.plus_group else ''}; in the catch from "
        f"{ages.fished[0]}; spawning from {ages.spawning[0]}.",
        method_line(settings),
        f"Model: {loaded.plan.model}.",
        f"Advice: rule {settings.rule.name}, {settings.forecast.fishing_year} year; "
        f"{names['ref_biomass']}; {names['fbar']}.",
    ]


def check(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    strict: bool = False,
) -> Result:
    """Validate settings and data without fitting, and say what was understood.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        The data in brief, the parameters to estimate, and the ledger of values not used as written.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    loaded = load(settings, overrides, out, strict)
    counts = Counter(loaded.plan.parameters)
    data = _data_table(loaded)
    sums = data.pop("sum")
    tables = {
        "check_data": data | {"sum": np.array([f"{total:.8g}" for total in sums])},
        "check_biology": _biology_table(loaded),
        "check_parameters": {"parameter": list(counts), "count": list(counts.values())},
        "check_ledger": ledger_table(loaded.inputs.ledger),
    }
    data_columns = [*columns_as_in_file(data), column(Quantity("sum", "", significant(8)), sums)]
    printed: list[Printed] = [
        Panel(loaded.settings.name, lines=_model_lines(loaded)),
        Table("Data", data_columns),
        Table("Mean biology (weights in grams)", columns_as_in_file(tables["check_biology"])),
        Panel(
            "Ledger: values that are not fitted as written",
            lines=[f"- {note}." for note in loaded.stock.notes] or ["None."],
        ),
    ]
    if counts:
        title = f"Parameters to be estimated: {counts.total()}"
        printed.append(Table(title, columns_as_in_file(tables["check_parameters"])))
    headline = {
        "name": loaded.settings.name,
        "years": [loaded.settings.years.first, loaded.settings.years.last],
        "ages": [loaded.settings.ages.first, loaded.settings.ages.last],
        "surveys": list(loaded.settings.surveys),
        "parameters": counts.total(),
        "notes": loaded.stock.notes,
        "fingerprint": loaded.fingerprint,
        "method": loaded.settings.method,
    }
    return finish(
        headline=headline,
        printed=printed,
        tables=tables,
        warnings=[*loaded.stock.warnings, *loaded.plan.warnings],
        out=out,
        inputs=loaded.inputs.files,
        gate=loaded.gate,
        work=loaded.work("check"),
    )
