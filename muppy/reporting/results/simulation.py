"""What `muppy simulate` shows of a harvest rule's evaluation."""

from typing import TYPE_CHECKING

from muppy.reporting.panels import Printed
from muppy.reporting.quantities import Quantities, Quantity
from muppy.reporting.results.assessment import method_line
from muppy.reporting.table import Table, column, columns_of
from muppy.rounding import amount, ices
from muppy.runs.records import Record

if TYPE_CHECKING:  # it loads JAX
    from muppy.simulation.noise import Experiment

_LONG_TERM = (
    *("rule", "harvest_rate", "target_f", "risk1", "risk2", "risk3", "precautionary"),
    *("ssb_p05", "ssb_p50", "ref_biomass_p50", "catch_p50", "mean_abs_catch_change"),
)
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
        f"from {count} {'draw' if count == 1 else 'draws'} ({draws}), seed {experiment.seed}. "
        f"Risk is of SSB below {b_lim:.4g} kt."
    ]
    if (assumed := settings.forecast.recruitment).span or assumed.numbers:
        sentences.append("The simulated stock recruits by the curve, not by forecast.recruitment.")
    if not closed_loop and settings.simulation.assessment.is_in_f:
        sentences.append("The assessment error is that of the true F, and stands for all others.")
    elif settings.rule.sets_tac and (
        closed_loop or not settings.muppet_slips.assessor_knows_recruits
    ):
        source = "forecast.recruitment" if assumed.span or assumed.numbers else "the curve"
        sentences.append(f"The assessor takes the classes that no data have seen from {source}.")
    if experiment.assessor:
        sentences.append(
            f"The assessors have their own settings. {method_line(experiment.assessor)}"
        )
    if closed_loop and (faults := settings.simulation.faults.model_dump(exclude_defaults=True)):
        listed = "; ".join(f"{name} {value}" for name, value in faults.items()).replace("'", "")
        sentences.append(f"The truth has these faults: {listed}.")
    return " ".join(sentences)


def _points_table(record: Record) -> Table:
    points, rules = record.tables["reference_points"], record.tables["long_term"]["rule"]
    roundings = [amount if name.startswith("B") else ices for name in points["name"]]
    columns = [
        column(Quantity("Point"), points["name"]),
        column(Quantity("Value"), points["value"], roundings),
        column(Quantity("Basis"), points["basis"]),
    ]
    notes = []
    if len(set(rules)) > 1:
        notes.append(f"The simulated points are those of {rules[0]}.")
    if {"F_MSY", "F_lim"} & set(points["name"]):
        notes.append(_OTHER_BASIS)
    return Table("Reference points", columns, notes)


def simulation_results(record: Record) -> list[Printed]:
    """The long term, the reference points, and any closed loop's assessments."""
    note = "Medians in thousand tonnes; Change is the mean yearly change in catch."
    long_term = columns_of(record.tables["long_term"], Quantities(), _LONG_TERM, file="long_term")
    printed: list[Printed] = [
        Table("Long term", long_term, [record.details["description"], note]),
        _points_table(record),
    ]
    if refits := record.tables.get("closed_loop"):
        note = (
            "Bias and CV are of log(assessed / true) reference biomass. After a failed refit the "
            "last TAC stands."
        )
        printed.append(Table("Simulated assessments", columns_of(refits, Quantities()), [note]))
    return printed
