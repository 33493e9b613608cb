"""θ: its names, start values and bounds."""

import numpy as np

from muppy.errors import SettingError
from muppy.methods.likelihood.parameters import ParameterList
from muppy.schema.base import Parameter, parameter

_NONE = 1e-30  # stands for 0, which has no log


class Listing(ParameterList):
    """Collects parameters. The first two are a 1 and a 0, for the cells that have no other."""

    ONE, ZERO = np.array(0), np.array(1)

    def __init__(self) -> None:
        super().__init__()
        self.add("one", parameter(1.0))
        self.add("zero", parameter(0.0))

    def add(
        self,
        name: str,
        given: Parameter,
        key: tuple[str, ...] = (),
        *,
        acts: object = True,
        start: float = 0.1,
        logged: bool = True,
    ) -> np.ndarray:
        """Its place in θ. It is estimated only if it `acts` on the data."""
        if not given.estimate and given.value is None:
            raise SettingError(
                key, "it is neither estimated nor given. Write a number, or 'estimate'."
            )
        if (given.value or 0) < 0:
            raise SettingError(key, "it cannot be below 0.")
        if logged and given.estimate and given.bounds and given.bounds[0] <= 0:
            raise SettingError((*key, "bounds"), "both must be above 0.")
        value = max(given.value or (start if given.estimate else 0), _NONE)
        lower, upper = -np.inf, np.inf
        if given.estimate and given.bounds:
            value = min(max(value, given.bounds[0]), given.bounds[1])
            lower, upper = np.log(given.bounds) if logged else np.maximum(given.bounds, _NONE)
        place = self.append(
            name,
            start=np.log(value) if logged else value,
            lower=lower,
            upper=upper,
            logged=logged,
            in_use=given.estimate and bool(acts),
        )
        return np.array(place)
