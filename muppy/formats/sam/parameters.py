"""SAM's parameters under muppy's names, on its natural scales and in its units."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from muppy.formats.sam.keys import Keys

Place: TypeAlias = tuple[str, int]
"""SAM's name of a vector of parameters, and an index from 0."""

BY_KEY = {
    "logFpar": ("keyLogFpar", "q"),
    "logQpow": ("keyQpow", "power"),
    "logSdLogObs": ("keyVarObs", "sigma"),
    "predVarObs": ("predVarObsLink", "link"),
    "transfIRARdist": ("keyCorObs", "distance"),
    "logSdLogFsta": ("keyVarF", "f_sigma"),
    "logSdLogN": ("keyVarLogN", "n_sigma"),
    "logScale": ("keyParScaledYA", "scale"),
    "logXtraSd": ("keyXtraSd", "extra_sigma"),
}


class Scale(NamedTuple):
    """From SAM's value to the natural one, and back."""

    natural: Callable[[float], float]
    sams: Callable[[float], float]


_LOG, _TANH, _SAME = Scale(np.exp, np.log), Scale(np.tanh, np.arctanh), Scale(float, float)
_LOGIT = Scale(lambda x: 1 / (1 + np.exp(-x)), lambda p: np.log(p) - np.log1p(-p))
_MINUS_LOG = Scale(lambda x: np.exp(-x), lambda d: -np.log(d))


class Twin(NamedTuple):
    """muppy's parameter for one of SAM's, whose value x becomes unit·natural(x)."""

    name: str
    scale: Scale = _LOG
    unit: float = 1.0


class FileUnits(NamedTuple):
    """The factors from the units of SAM's files to thousands and thousand tonnes."""

    numbers: float
    biomass: float
    catch: float

    def of(self, kind: str) -> float:
        """That of what a survey measures."""
        if kind in ("at_age", "total_numbers"):
            return self.numbers
        if kind in ("ssb", "total_biomass"):
            return self.biomass
        return 1.0 if kind == "fbar" else self.catch


class Layout(NamedTuple):
    """A model in both programs' terms. The lists are by fleet."""

    keys: Keys
    labels: dict[str, dict[int, str]]  # of each key's parameters
    names: list[str]
    kinds: list[str]
    age_counts: list[int]
    units: FileUnits
    tag_series: int


def _of_recruitment(layout: Layout) -> list[Twin]:
    fish, kt = layout.units.numbers, layout.units.biomass
    curve = [Twin("recruitment_alpha", unit=fish / kt), Twin("recruitment_beta", unit=1 / kt)]
    levels = range(1, len(layout.keys["constRecBreaks"]) + 2)
    return {
        0: [],
        1: curve,
        2: curve,
        3: [Twin(f"mean_recruits[{level}]", unit=fish) for level in levels],
        61: [Twin("r_max", unit=fish), Twin("breakpoint", unit=kt)],
    }[layout.keys["stockRecruitmentModelCode"][0]]


def twins(layout: Layout) -> dict[str, dict[int, Twin]]:
    """By SAM's name and index."""
    keys, names, counts = layout.keys, layout.names, layout.age_counts
    series = range(1, layout.tag_series + 1)
    in_order = {
        "rec_pars": _of_recruitment(layout),
        "itrans_rho": [
            Twin(f"f_correlation[{names[fleet]}]", _TANH)
            for fleet in np.flatnonzero(np.isin(keys["corFlag"], (1, 2)))
        ],
        "sigmaObsParUS": [
            Twin(f"free_correlation[{names[fleet]},{entry + 1}]", _SAME)
            for fleet in np.flatnonzero(keys["obsCorStruct"] == "US")
            for entry in range(counts[fleet] * (counts[fleet] - 1) // 2)
        ],
        "logitReleaseSurvival": [Twin(f"tag_survival[{t}]", _LOGIT) for t in series],
        "logitRecapturePhi": [Twin(f"tag_dispersion[{t}]", _MINUS_LOG) for t in series],
    }
    return {name: dict(enumerate(listed)) for name, listed in in_order.items()} | {
        name: {n: Twin(f"{kind}[{label}]") for n, label in layout.labels.get(key, {}).items()}
        for name, (key, kind) in BY_KEY.items()
    }


def q_unit(layout: Layout, key: int, given: Mapping[Place, float]) -> float | None:
    """The factor on q, as q·x^b = q·u^-b·(u·x)^b. None if it rests on a b that is not `given`."""
    factors = set()
    for fleet, column in np.argwhere(layout.keys["keyLogFpar"] == key):
        unit, power = layout.units.of(layout.kinds[fleet]), layout.keys["keyQpow"][fleet, column]
        if unit != 1 and power >= 0 and ("logQpow", power) not in given:
            return None
        factors.add(float(unit ** -np.exp(given.get(("logQpow", power), 0.0))))
    return factors.pop() if len(factors) == 1 else None
