"""Whether models mean the same by the quantities that are compared."""

from collections.abc import Mapping
from typing import NamedTuple

from muppy.advice.summary import LAGS
from muppy.notices import Code, Notice
from muppy.settings.assessment import Settings

ADVICE = ("tac", "advice_year_catch")
QUANTITIES = (*LAGS, *ADVICE)


class Difference(NamedTuple):
    """A definition that the models do not share."""

    quantities: tuple[str, ...]  # which rest on it
    warning: Notice


# By the key that sets it: a definition's name, and what rests on it.
_DEFINED = {
    "years.last": ("assessment year", QUANTITIES),
    "reference_biomass": ("reference biomass", ("ref_biomass", "harvest_rate")),
    "fbar": ("Fbar", ("fbar",)),
    "report.recruitment_age": ("age of recruitment", ("recruitment",)),
    "report.harvest_rate_year": ("harvest rate's year", ("harvest_rate",)),
    "forecast.fishing_year": ("year of the advice", ADVICE),
}


def _definitions(settings: Settings) -> dict[str, str]:
    biomass, fbar = settings.reference, settings.fbar
    age = settings.ages.fished[0] if biomass.from_age is None else biomass.from_age
    start = f"{biomass.above_length:g} cm" if biomass.above_length else f"age {age}"
    month = "September" if settings.forecast.fishing_year == "september" else "January"
    period = "the fishing year" if settings.harvest_rate_by_fishing_year else "the calendar year"
    if offset := settings.harvest_rate_offset:
        period += f", on the biomass of the year {'after' if offset > 0 else 'before'}"
    return {
        "years.last": str(settings.assessment_year),
        "reference_biomass": f"from {start} on {biomass.weights} weights",
        "fbar": f"ages {fbar.first_age}-{fbar.last_age}{' weighted' if fbar.weighted else ''}",
        "report.recruitment_age": str(settings.recruitment_age),
        "report.harvest_rate_year": period,
        "forecast.fishing_year": f"from {month} {settings.tac_year + 1}",
    }


def differences(models: Mapping[str, Settings]) -> list[Difference]:
    """Each definition that differs among these models, with who uses which."""
    defined, found = (
        {name: _definitions(model) for name, model in models.items()},
        list[Difference](),
    )
    for key, (title, quantities) in _DEFINED.items():
        users: dict[str, list[str]] = {}
        for name, meanings in defined.items():
            users.setdefault(meanings[key], []).append(name)
        if len(users) > 1:
            listed = "; ".join(f"{words} in {', '.join(names)}" for words, names in users.items())
            text = (
                f"The models differ in the {title}: {listed}. So there is no mean of "
                f"{', '.join(quantities)}. To compare like with like, give all the same '{key}'."
            )
            if key != "forecast.fishing_year" or all(
                difference.quantities != QUANTITIES for difference in found
            ):
                found.append(Difference(quantities, Notice(Code.NOT_COMPARABLE, text, key)))
    return found
