"""What `muppy ensemble` prints, and the report shows of it."""

from collections.abc import Mapping, Sequence

import numpy as np

from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.rounding import amount, ices, percent, three_decimals, whole
from muppy.tables import Columns, from_rows, rows_of, where


def _terminal(models: Columns, spread: Columns, names: Mapping[str, str]) -> Panel:
    advice = "tac" if np.isfinite(models["tac"]).any() else "advice_year_catch"
    shown: Shown = {
        "model": ("Model", str),
        "method": ("Method", str),
        "year": ("Year", whole),
        "ref_biomass": (names["ref_biomass"], amount),
        "ref_biomass_cv": ("its CV", percent),
        "ssb": ("SSB", amount),
        "recruitment": (names["recruitment"], whole),
        "fbar": (names["fbar"], ices),
        "harvest_rate": ("Harvest rate", ices),
        advice: ("TAC" if advice == "tac" else "Catch", amount),
        "status": ("Status", lambda status: "FAILED" if status == "failed" else ""),
    }
    cells, among = formatted(models, shown), {row["quantity"]: row for row in rows_of(spread)}
    for name, (heading, write) in shown.items():
        below = ["Mean", "CV"] if name == "model" else ["", ""]
        if name in among:
            below = [write(among[name]["mean"]), percent(among[name]["cv"])]
        cells.get(heading, []).extend(below)
    failed, count = where(models, models["status"] == "failed"), len(models["model"])
    lines = [
        f"The mean and CV are among the {count - len(failed['model'])} of {count} models that were "
        "fitted, with equal weights. Biomass and advice are in thousand tonnes; F and harvest rate "
        "are of the year before.",
        *(f"{row['model']} failed: {row['reason'].rstrip('.')}." for row in rows_of(failed)),
    ]
    return Panel("Terminal estimates and advice by model", cells, lines)


def _wide(
    retro: Columns, statistic: str, count: str, names: Mapping[str, str]
) -> dict[str, list[str]]:
    """One row a model and one column a quantity."""
    rows: dict[str, dict[str, object]] = {}
    for row in rows_of(retro):
        own = rows.setdefault(row["model"], {"model": row["model"], "peels": row[count]})
        own[row["quantity"]] = row[statistic]
    shown = {name: (names[name], three_decimals) for name in retro["quantity"].tolist()}
    return formatted(
        from_rows(rows.values()), {"model": ("Model", str), **shown, "peels": ("Peels", whole)}
    )


def ensemble_panels(
    tables: Mapping[str, Columns], names: Mapping[str, str], notes: Sequence[str]
) -> list[Panel]:
    """`names` are those of the quantities, and `notes` say what the retros lack."""
    panels = [_terminal(tables["ensemble"], tables["ensemble_mean"], names)]
    if retro := tables.get("ensemble_retro"):
        years = f"{retro['first_year'].min()}-{retro['last_year'].max()}"
        panels += [
            Panel("Mohn's rho by model", _wide(retro, "rho", "rho_peels", names)),
            Panel(
                f"Bias by model, {years}",
                _wide(retro, "bias", "peels", names),
                ["The mean of log(peel / the model's own last fit)."],
            ),
        ]
    if hindcast := tables.get("ensemble_hindcast"):
        note = (
            "A MASE below 1 beats its baseline. Each model is scored on its own survey ages and "
            "epsilon, so errors compare only where the baseline's are equal."
        )
        panels.append(Panel("Hindcast skill by model", formatted(hindcast), [note]))
    return panels + ([Panel("", lines=notes)] if notes else [])
