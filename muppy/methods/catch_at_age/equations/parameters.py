"""The model's parameters, and how the optimiser's flat vector maps onto them."""

from typing import NamedTuple

from muppy.model import arrays as xp
from muppy.model.arrays import Array
from muppy.model.parameters import StockParameters


class SurveyParameters(NamedTuple):
    """One survey's parameters, on the natural scale. None marks a part that is not in use."""

    catchability: Array  # (ages with a q of their own,)
    sigma: Array  # a multiplier on the pattern, or (survey ages,)
    correlation: Array = None
    power: Array = None  # (ages with a power of their own,)
    total_power: Array = None
    step: Array = None
    slope: Array = None
    age50: Array = None


class Parameters(NamedTuple):
    """All parameters, on the natural scale. Those without a stated shape are (...,)."""

    r_max: Array
    recruitment_sigma: Array
    recruitment_autocorrelation: Array
    m_multiplier: Array
    breakpoint: Array = None
    sigma_power: Array = None
    productivity_drop: Array = None
    oldest_m: Array = None
    misreporting: Array = None
    recruits: Array = None  # (..., Y + recruitment age), by year
    initial_numbers: Array = None  # (..., A - 1)
    migrants: Array = None  # (..., migrations)
    survivors: Array = None  # (..., free ages), the backward model's N in year T
    effort: Array = None  # (..., Y - 1)
    selection: Array = None  # (..., periods, ages with a selection of their own)
    selection_slope: Array = None
    selection_midpoint: Array = None
    f_at_age: Array = None  # (..., Y - 1, ages with an F of their own)
    catch_sigma: Array = None
    tag_mortality: Array = None  # (series,)
    tag_loss: Array = None  # (series,)
    tag_dispersion: Array = None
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
    if survey is None:
        return parameters._replace(**{field: value})
    surveys = list(parameters.surveys)
    surveys[survey] = surveys[survey]._replace(**{field: value})
    return parameters._replace(surveys=tuple(surveys))


def unpack(vector: Array, slots: tuple[Slot, ...], fixed: Parameters) -> Parameters:
    """The fixed parameters together with the estimated ones from a vector (..., n)."""
    parameters = fixed
    parts = xp.split(vector, [slot.offset for slot in slots[1:]], axis=-1)
    for slot, part in zip(slots, parts, strict=True):
        value = (xp.exp(part) if slot.logged else part).reshape(vector.shape[:-1] + slot.shape)
        parameters = with_value(parameters, slot.field, slot.survey, value)
    return parameters
