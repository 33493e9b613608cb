"""The usual table of who says what of each cohort's survivors."""

from collections.abc import Iterator

import numpy as np

from muppy.methods.xsa.passes import Pass, Votes
from muppy.methods.xsa.tuning import Tuning
from muppy.tables import Columns, from_rows


def _sources(tuning: Tuning, fit: Pass, cohort: int) -> Iterator[tuple[str, Votes]]:
    seen = tuning.observations
    fleets = np.array([series.fleet for series in tuning.series])[seen.series]
    for fleet in dict.fromkeys(fleets.tolist()):
        in_fleet = (fleets == fleet) & (seen.cohort == cohort) & (fit.fleets.weight > 0)
        if in_fleet.any():
            yield f"survey {fleet}", Votes(*(part[in_fleet] for part in fit.fleets))
    for name, votes in (("F", fit.f_shrinkage), ("population", fit.population_shrinkage)):
        if votes.weight[cohort] > 0:
            yield f"{name} shrinkage", Votes(*(part[[cohort]] for part in votes))


def _combined(votes: Votes, all_weight: float, to_thousands: float) -> dict[str, float]:
    """The internal error follows from each estimate's σ, and the external from their scatter."""
    shares, count = votes.weight / votes.weight.sum(), len(votes.weight)
    mean = shares @ votes.log_survivors
    scatter = shares @ (votes.log_survivors - mean) ** 2
    return {
        "survivors": np.exp(mean) * to_thousands,
        "internal_se": float(np.linalg.norm(shares * votes.sigma)),
        "external_se": np.sqrt(scatter / (count - 1)) if count > 1 else np.nan,
        "estimates": count,
        "weight": votes.weight.sum() / all_weight,
    }


def survivor_table(tuning: Tuning, fit: Pass, to_thousands: float) -> Columns:
    """For each age of the last year: a row for each source, and one for all together."""
    rows = []
    for younger, age in enumerate(tuning.ages):
        sources = dict(_sources(tuning, fit, len(fit.survivors) - 1 - younger))
        sources["all"] = Votes(*map(np.concatenate, zip(*sources.values(), strict=True)))
        rows += [
            {"year_class": tuning.years[-1] - age, "age": age, "source": source}
            | _combined(votes, sources["all"].weight.sum(), to_thousands)
            for source, votes in sources.items()
        ]
    return from_rows(rows)
