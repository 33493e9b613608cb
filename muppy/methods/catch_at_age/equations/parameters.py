"""The model's parameters, and how the optimiser's flat vector maps onto them."""

from typing import Any, NamedTuple

from muppy.model.parameters import StockParameters
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array


class SurveyParameters(NamedTuple):
    """One survey's parameters, on the natural scale. None marks a part that is not in use."""

    catchability: Array  # (ages with a q of their own,)
    sigma: Array  # a multiplier on the pattern, or (survey ages,)
    correlation: Array | None = None
    power: Array | None = None  # (ages with a power of their own,)
    total_power: Array | None = None
    step: Array | None = None
    slope: Array | None = None
    age50: Array | None = None


class Parameters(NamedTuple):
    """All parameters, on the natural scale. Those without a stated shape are (...,)."""

    r_max: Array
    recruitment_sigma: Array
    recruitment_autocorrelation: Array
    m_multiplier: Array
    breakpoint: Array | None = None
    sigma_power: Array | None = None
    productivity_drop: Array | None = None
    oldest_m: Array | None = None
    misreporting: Array | None = None
    recruits: Array | None = None  # (..., Y + recruitment age), by year
    initial_numbers: Array | None = None  # (..., A - 1)
    migrants: Array | None = None  # (..., migrations)
    survivors: Array | None = None  # (..., free ages), the backward model's N in year T
    effort: Array | None = None  # (..., Y - 1)
    selection: Array | None = None  # (..., periods, ages with a selection of their own)
    selection_slope: Array | None = None
    selection_midpoint: Array | None = None
    f_at_age: Array | None = None  # (..., Y - 1, ages with an F of their own)
    catch_sigma: Array | None = None
    tag_mortality: Array | None = None  # (series,)
    tag_loss: Array | None = None  # (series,)
    tag_dispersion: Array | None = None
    surveys: tuple[SurveyParameters, ...] = ()

    @property
    def of_stock(self) -> StockParameters:
        """Those that the forecast needs."""
        return StockParameters(*(getattr(self, name) for name in StockParameters._fields))


class Slot(NamedTuple):
    """Where one estimated field of the parameters lies in the vector."""

    field: str
    survey: int | None
    offset: int
    size: int
    shape: tuple[int, ...]
    logged: bool


def with_value(parameters: Parameters, field: str, survey: int | None, value: Array) -> Parameters:
    """The parameters with one field, of the stock or of one survey, replaced."""
    change: dict[str, Any] = {field: value}
    if survey is None:
        return parameters._replace(**change)
    surveys = list(parameters.surveys)
    surveys[survey] = surveys[survey]._replace(**change)
    return parameters._replace(surveys=tuple(surveys))


def unpack(vector: Array, slots: tuple[Slot, ...], fixed: Parameters) -> Parameters:
    """The fixed parameters together with the estimated ones from a vector (..., n)."""
    parameters = fixed
    parts = xp.split(vector, [slot.offset for slot in slots[1:]], axis=-1)
    for slot, part in zip(slots, parts, strict=True):
        value = (xp.exp(part) if slot.logged else part).reshape(vector.shape[:-1] + slot.shape)
        parameters = with_value(parameters, slot.field, slot.survey, value)
    return parameters
