"""What `muppy ensemble` shows."""

from typing import Any

import numpy as np

from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import Quantities
from muppy.reporting.table import Column, Table, columns_as, columns_of, with_values
from muppy.rounding import percent
from muppy.runs.records import Record
from muppy.tables import Columns, from_rows, rows_of, where


def _terminal_estimates(models: Columns, spread: Columns, quantities: Quantities) -> Table:
    """A row for each model, and then a row of their means and one of their CVs."""
    advice = "tac" if np.isfinite(models["tac"]).any() else "advice_year_catch"
    stock = ("ref_biomass", "ref_biomass_cv", "ssb", "recruitment", "fbar", "harvest_rate")
    failed, count = where(models, models["status"] == "failed"), len(models["model"])
    models = models | {"status": np.where(models["status"] == "failed", "FAILED", "")}
    below = {row["quantity"]: [row["mean"], row["cv"]] for row in rows_of(spread)}
    below["model"] = ["Mean", "CV"]
    columns = []
    for name in ("model", "method", "year", *stock, advice, "status"):
        quantity, values = quantities.get(name), models[name].tolist() + below.get(name, ["", ""])
        columns.append(Column(quantity, values, [quantity.rounding] * (count + 1) + [percent]))
    notes = [
        f"The mean and CV are among the {count - len(failed['model'])} of {count} models that were "
        "fitted, with equal weights. Biomass and advice are in thousand tonnes; F and harvest rate "
        "are of the year before.",
        *(f"{row['model']} failed: {row['reason'].rstrip('.')}." for row in rows_of(failed)),
    ]
    return Table("Terminal estimates and advice by model", with_values(columns), notes)


def _by_model(retro: Columns, statistic: str, peels: str, quantities: Quantities) -> list[Column]:
    """One statistic of the retros, with a row for each model and a column for each quantity."""
    rows: dict[str, dict[str, Any]] = {}
    for row in rows_of(retro):
        model = rows.setdefault(row["model"], {"model": row["model"], "peels": row[peels]})
        model[row["quantity"]] = row[statistic]
    measure = quantities.get(statistic, "assessment_error")
    shown = {name: measure.called(quantities.get(name).label) for name in retro["quantity"]}
    shown = {"model": quantities.get("model"), **shown, "peels": quantities.get("peels")}
    return columns_as(from_rows(rows.values()), shown)


def _rho_years(retro: Columns) -> list[str]:
    """The year of ρ of SSB, and who has which if the models' data end in different years."""
    if "year" not in retro:  # a record of an earlier release
        return []
    models: dict[int, list[str]] = {}
    for row in rows_of(where(retro, retro["quantity"] == "ssb")):
        models.setdefault(row["year"], []).append(row["model"])
    years = "; ".join(
        f"{year} for {', '.join(names)}" if len(models) > 1 else str(year)
        for year, names in models.items()
    )
    return [f"The peels are counted back from the last year with data: {years}."]


def ensemble_results(record: Record) -> list[Printed]:
    """The models' terminal estimates, their retros and hindcasts, and what the retros lack."""
    tables, quantities = record.tables, Quantities(**record.labels)
    printed: list[Printed] = [
        _terminal_estimates(tables["ensemble"], tables["ensemble_mean"], quantities)
    ]
    if retro := tables.get("ensemble_retro"):
        years = f"{retro['first_year'].min()}-{retro['last_year'].max()}"
        printed += [
            Table(
                "Mohn's rho by model",
                _by_model(retro, "rho", "rho_peels", quantities),
                _rho_years(retro),
            ),
            Table(
                f"Bias by model, {years}",
                _by_model(retro, "bias", "peels", quantities),
                ["The mean of log(peel / the model's own last fit)."],
            ),
        ]
    if hindcast := tables.get("ensemble_hindcast"):
        note = (
            "A MASE below 1 beats its baseline. Each model is scored on its own survey ages and "
            "epsilon, so errors compare only where the baseline's are equal."
        )
        printed.append(Table("Hindcast skill by model", columns_of(hindcast, quantities), [note]))
    if notes := record.details["notes"]:
        printed.append(Panel("", notes))
    return printed
