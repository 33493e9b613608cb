"""`muppy check`: what muppy understood of the settings and data, without a fit."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from muppy.columns import Columns, from_rows
from muppy.jobs.common import PathLike, Result, finish, load
from muppy.methods.catch_at_age.problem import Problem
from muppy.outputs.assessment_panels import labels
from muppy.outputs.panels import Panel, formatted
from muppy.readers.ledger import ledger_table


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
        "sum": f"{np.nansum(values):.8g}",
    }


def _data_table(problem: Problem) -> Columns:
    settings, stock = problem.settings, problem.stock
    fished, first = settings.ages.fished, settings.years.first
    catch = stock.catch[: problem.n_fitted, -len(fished) :]
    rows = [
        _series_row(
            "catch (thousands)", [first, settings.years.last], f"{fished[0]}-{fished[-1]}", catch
        )
    ]
    rows.append(_series_row("landings (kt)", stock.years.tolist(), "", stock.landings))
    for name, data in stock.surveys.items():
        kind, ages = settings.surveys[name].kind, f"{data.ages[0]}-{data.ages[-1]}"
        ages = (
            ages + "+" * bool(data.plus_group) if kind == "at_age" else kind.replace("ssb", "SSB")
        )
        values = data.values[data.first_year - first : data.last_year - first + 1]
        rows.append(_series_row(f"survey {name}", [data.first_year, data.last_year], ages, values))
    if stock.tags and (tags := problem.model.tags):
        years = np.sort(stock.tags.recapture_year).tolist()
        rows.append(_series_row("tag recaptures", years, "", tags.recaptured[tags.counted > 0]))
    return from_rows(rows)


def _biology_table(problem: Problem) -> Columns:
    biology = problem.stock.biology
    names = ("catch_weights", "stock_weights", "ssb_weights", "maturity", "natural_mortality")
    return {"age": problem.stock.ages} | {
        name: getattr(biology, name).mean(axis=0) for name in names
    }


def _model_lines(problem: Problem) -> list[str]:
    settings, ages, names = problem.settings, problem.settings.ages, labels(problem.settings)
    ends = ", ".join(
        str(end)
        for end in settings.period_ends
        if end in range(settings.years.first, settings.years.last)
    )
    selection = settings.selection.model + f", periods ending {ends}" * bool(ends)
    return [
        f"Years {settings.years.first}-{settings.years.last}; assessment year "
        f"{settings.assessment_year}; forecast to {problem.years[-1]}.",
        f"Ages {ages.first}-{ages.last}{'+' * ages.plus_group}; in the catch from "
        f"{ages.fished[0]}; spawning from {ages.spawning[0]}.",
        f"Model: {settings.direction}{', reweighted' * settings.reweight}; selection {selection}; "
        f"recruitment {settings.recruitment.model}.",
        f"Advice: rule {settings.forecast.rule.type}, {settings.forecast.fishing_year} year; "
        f"{names['ref_biomass']}; {names['fbar']}.",
    ]


def check(
    settings: PathLike,
    *,
    out: PathLike | None = None,
    overrides: Sequence[str] = (),
    strict: bool = False,
) -> Result:
    """Validate settings and data without fitting, and say what was understood."""
    loaded = load(settings, overrides, out, strict)
    problem, layout = loaded.problem, loaded.problem.layout
    counts = Counter(
        name.split("[")[0] for name, used in zip(layout.names, layout.in_use, strict=True) if used
    )
    tables = {
        "check_data": _data_table(problem),
        "check_biology": _biology_table(problem),
        "check_parameters": {"parameter": list(counts), "count": list(counts.values())},
        "check_ledger": ledger_table(loaded.inputs.ledger),
    }
    panels = [
        Panel(problem.settings.name, lines=_model_lines(problem)),
        Panel("Data", formatted(tables["check_data"])),
        Panel("Mean biology (weights in grams)", formatted(tables["check_biology"])),
        Panel(
            "Ledger: values that are not fitted as written",
            lines=[f"- {note}." for note in problem.stock.notes] or ["None."],
        ),
        Panel(
            f"Parameters to be estimated: {counts.total()}", formatted(tables["check_parameters"])
        ),
    ]
    headline = {
        "name": problem.settings.name,
        "years": [problem.settings.years.first, problem.settings.years.last],
        "ages": [problem.settings.ages.first, problem.settings.ages.last],
        "surveys": list(problem.settings.surveys),
        "parameters": counts.total(),
        "notes": problem.stock.notes,
        "fingerprint": loaded.fingerprint,
    }
    warnings = problem.stock.warnings + problem.warnings()
    return finish(
        out,
        loaded.inputs.files,
        headline,
        tables,
        panels,
        warnings,
        gate=loaded.gate,
        work=loaded.work("check"),
    )
