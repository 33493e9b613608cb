"""The fixed parameters θ: their names, scales, bounds and start values."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from muppy.errors import SettingError, nearest, some
from muppy.methods.likelihood.parameters import (
    CORRELATION,
    LOG,
    PLAIN,
    SHARE,
    ParameterList,
    Scale,
    kind_of,
)
from muppy.methods.state_space.equations.states import NO_PARAMETER
from muppy.numerics.layout import Layout


class Kind(NamedTuple):
    """The start and bounds are of θ. Bounds only stop a run to infinity."""

    start: float = 0.0
    lower: float = -inf
    upper: float = inf
    scale: Scale = LOG


_SIGMA = Kind(-0.7, -7, 3)
KINDS = {
    "q": Kind(),
    "power": Kind(0, -3, 3),
    "sigma": _SIGMA,
    "link": Kind(0, -10, 2),
    "extra_sigma": Kind(0, -7, 7),
    "distance": Kind(0.05, -10, 10),
    "free_correlation": Kind(0, -10, 10, PLAIN),
    "scale": Kind(),
    "f_sigma": _SIGMA._replace(start=-1.2),
    "f_correlation": Kind(0.5, -6, 6, CORRELATION),
    "n_sigma": _SIGMA,
    "r_max": Kind(),
    "breakpoint": Kind(),
    "recruitment_alpha": Kind(),
    "recruitment_beta": Kind(),
    "mean_recruits": Kind(),
    "tag_survival": Kind(0, -15, 15, SHARE),
    "tag_dispersion": Kind(0, -15, 15),
    "mean": Kind(),
    "mean_share": Kind(scale=SHARE),
    "table_sigma": _SIGMA._replace(start=-2),
    "table_precision": Kind(0, -15, 15, SHARE),
    "field_sigma": _SIGMA._replace(upper=6),
    "age_link": Kind(1, -15, 15),
    "cohort_link": Kind(1, -15, 15),
    "nudge": Kind(scale=PLAIN),  # never estimated; see StateSpaceModel.nudge
}


class Parameters(ParameterList):
    """Gives each name its key, the first time that it is asked for."""

    def key(self, kind: str, label: str | None = "") -> int:
        """No label at all means no parameter."""
        if label is None:
            return NO_PARAMETER
        name = f"{kind}[{label}]" if label else kind
        if name not in self.names:
            start, lower, upper, scale = KINDS[kind]
            self.append(
                name,
                start=start,
                lower=lower,
                upper=upper,
                logged=scale is LOG,
                in_use=name != "nudge",
            )
        return self.names.index(name) + 1

    def keys(self, kind: str, labels: Sequence[str | None]) -> np.ndarray:
        return np.array([self.key(kind, label) for label in labels], int)


def given_values(layout: Layout, given: Mapping[str, float], key: str) -> np.ndarray:
    """The θ of the block's `start` or `hold`, and NaN for the parameters that it lacks."""
    values, known = np.full(len(layout.names), np.nan), layout.names[:-1]
    for name, value in given.items():
        if name not in known:
            alike = [other for other in known if kind_of(other) == kind_of(name)]
            hint = f"Of this kind it has {some(alike)}." if alike else nearest(name, known)
            problem = f"the model has no such parameter. {hint}"
            raise SettingError(("state_space", key, name), problem)
        with np.errstate(all="ignore"):
            values[known.index(name)] = theta = KINDS[kind_of(name)].scale.fitted(np.array(value))
        if not np.isfinite(theta):
            problem = f"it cannot be {value:g}. Give a value above 0, and a share below 1."
            if kind_of(name) == "f_correlation":
                problem = f"it cannot be {value:g}. Give a value between -1 and 1."
            raise SettingError(("state_space", key, name), problem)
    return values
