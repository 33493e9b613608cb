"""The model's parameters in blocks, put together into the optimiser's vector."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from muppy import limits
from muppy.errors import SettingError
from muppy.methods.catch_at_age.equations.parameters import (
    Parameters,
    Slot,
    SurveyParameters,
    with_value,
)
from muppy.numerics.layout import Layout
from muppy.schema.base import Parameter

Bounds = tuple[float, float]


class Block(NamedTuple):
    """One field of the parameters, on the natural scale."""

    field: str
    name: str
    value: np.ndarray
    bounds: Bounds | np.ndarray  # one pair for all, or (2, size)
    labels: Sequence[object] = ()  # one for each element, unless the block is a single number
    estimated: bool = True
    logged: bool = True
    in_use: np.ndarray | bool = True  # false for the elements that lie beyond the data
    survey: int | None = None


def from_setting(
    field: str,
    key: str,
    given: Parameter,
    start: float | None = None,
    bounds: Bounds = (-np.inf, np.inf),
    logged: bool = True,
) -> Block:
    """One parameter, named by its key; `start` and `bounds` fill what the setting leaves open."""
    value = start if given.value is None else given.value
    bounds = given.bounds or bounds
    if value is None or (
        given.value is None and not given.estimate and key.startswith("recruitment")
    ):
        raise SettingError(key, "it is neither estimated nor given. Write a number, or 'estimate'.")
    if logged and (bounds[0] if given.estimate else value) <= 0:
        raise SettingError(key, "its value and bounds must be above 0.")
    return Block(field, key, np.array(value), bounds, estimated=given.estimate, logged=logged)


def assemble(
    blocks: Sequence[Block], n_surveys: int
) -> tuple[Layout, tuple[Slot, ...], Parameters]:
    """The vector's layout, where each estimated block lies in it, and the fixed parameters."""
    unset: Any = None  # until its block, or the vector, gives each
    surveys = (SurveyParameters(unset, unset),) * n_surveys
    fixed = Parameters(unset, unset, unset, unset, surveys=surveys)
    names: list[str] = []
    slots, columns = [], []
    for block in blocks:
        size = block.value.size
        if not block.estimated or size == 0:
            fixed = with_value(fixed, block.field, block.survey, block.value.astype(float))
            continue
        slots.append(
            Slot(block.field, block.survey, len(names), size, block.value.shape, block.logged)
        )
        names += [f"{block.name}[{label}]" for label in block.labels] or [block.name]
        lower, upper = (np.broadcast_to(bound, size) for bound in block.bounds)
        scaled = np.array([np.clip(block.value.ravel(), lower, upper), lower, upper])
        flags = [
            np.full(size, block.logged),
            np.broadcast_to(block.in_use, block.value.shape).ravel(),
        ]
        columns.append(np.vstack([np.log(scaled) if block.logged else scaled, *flags]))
    if len(names) > limits.PARAMETERS:
        raise SettingError(
            "years",
            f"{len(names)} parameters are over the limit of {limits.PARAMETERS}. Use fewer years "
            "or ages.",
        )
    start, lower, upper, logged, in_use = np.hstack(columns)
    return Layout(names, start, lower, upper, logged > 0, in_use > 0), tuple(slots), fixed
