"""A harvest-rule evaluation in rounded tables."""

from typing import TYPE_CHECKING

from muppy.reporting.panels import Panel, Shown, formatted
from muppy.reporting.results.assessment import method_line
from muppy.reporting.rounding import amount, general, ices, three_decimals
from muppy.tables import Columns, rows_of

if TYPE_CHECKING:  # it loads JAX
    from muppy.simulation.noise import Experiment

_LONG_TERM: Shown = {
    "rule": ("Rule", str),
    "harvest_rate": ("Rate", general),
    "target_f": ("F", general),
    "risk1": ("Risk 1", three_decimals),
    "risk2": ("Risk 2", three_decimals),
    "risk3": ("Risk 3", three_decimals),
    "precautionary": ("Precautionary", general),
    "ssb_p05": ("SSB 5%", amount),
    "ssb_p50": ("SSB", amount),
    "ref_biomass_p50": ("Ref. biomass", amount),
    "catch_p50": ("Catch", amount),
    "mean_abs_catch_change": ("Change", amount),
}
_OTHER_BASIS = (
    "The MSY, p05, pa and lim points here rest on this harvest rule, the fit's own recruitment "
    "curve and the total catch. They are not those of ICES' standard procedure, which `muppy "
    "refpoints` gives."
)


def described(experiment: "Experiment", draws: str, closed_loop: bool, b_lim: float) -> str:
    """What was simulated."""
    settings, years, count = experiment.fit.settings, experiment.years, len(experiment.draws)
    sentences = [
        f"The last {min(settings.simulation.long_term_years, years)} of {years} years, in "
        f"{experiment.iterations} iterations of {'a closed' if closed_loop else 'an open'} loop "
        f"from {count} draw{'s' * (count != 1)} ({draws}), seed {experiment.seed}. Risk is of "
        f"SSB below {b_lim:.4g} kt."
    ]
    if (assumed := settings.forecast.recruitment).span or assumed.numbers:
        sentences.append("The simulated stock recruits by the curve, not by forecast.recruitment.")
    if experiment.assessor:
        sentences.append(
            f"The assessors have their own settings. {method_line(experiment.assessor)}"
        )
    if closed_loop and (faults := settings.simulation.faults.model_dump(exclude_defaults=True)):
        listed = "; ".join(f"{name} {value}" for name, value in faults.items()).replace("'", "")
        sentences.append(f"The truth has these faults: {listed}.")
    return " ".join(sentences)


def simulation_panels(tables: dict[str, Columns], description: str) -> list[Panel]:
    """The long term, the reference points, and any closed loop's assessments."""
    rows = rows_of(tables["reference_points"])
    points = {
        "Point": [row["name"] for row in rows],
        "Value": [(amount if row["name"].startswith("B") else ices)(row["value"]) for row in rows],
        "Basis": [row["basis"] for row in rows],
    }
    note = "Medians in thousand tonnes; Change is the mean yearly change in catch."
    first_rule = tables["long_term"]["rule"][0]
    several = len(set(tables["long_term"]["rule"])) > 1
    has_namesakes = any(row["name"] in ("F_MSY", "F_lim") for row in rows)
    panels = [
        Panel("Long term", formatted(tables["long_term"], _LONG_TERM), [description, note]),
        Panel(
            "Reference points",
            points,
            [f"The simulated points are those of {first_rule}."] * several
            + [_OTHER_BASIS] * has_namesakes,
        ),
    ]
    if "closed_loop" in tables:
        note = (
            "Bias and CV are of log(assessed / true) reference biomass. After a failed refit the "
            "last TAC stands."
        )
        panels.append(Panel("Simulated assessments", formatted(tables["closed_loop"]), [note]))
    return panels
