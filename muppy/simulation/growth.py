"""The settings of density-dependent growth, as the model's arrays."""

import numpy as np

from muppy.errors import SettingError
from muppy.model.growth import GrowthModel
from muppy.settings.assessment import Settings


def check_growth(settings: Settings) -> None:
    """Refuse growth at ages that the model lacks."""
    if (given := settings.simulation.growth) is None:
        return
    ages, start = settings.ages, given.start
    for key, age, low, high in (
        ("start.age", start.age, ages.first, ages.last - 1),
        ("start.crowding_to_age", start.crowding_to_age, start.age, ages.last),
        ("density.from_age", given.density.from_age, ages.first, ages.last),
    ):
        if age is not None and not low <= age <= high:
            raise SettingError(
                f"simulation.growth.{key}", f"it is {age}. Give an age from {low} to {high}."
            )


def growth_model(settings: Settings) -> GrowthModel | None:
    """The constants of growth, if the simulation has it."""
    if (given := settings.simulation.growth) is None:
        return None
    ages, start, density = np.array(settings.ages.all), given.start, given.density

    def mask(first: int, last: int = settings.ages.last) -> np.ndarray:
        return ((ages >= first) & (ages <= last)).astype(float)

    younger = np.array([given.younger_weights.get(age, 0.0) for age in ages])
    return GrowthModel(
        younger_weights=younger * (ages < start.age),
        start_age=mask(start.age, start.age),
        start_weight=start.weight,
        start_drop=start.drop_per_million,
        crowding_ages=mask(start.age, start.crowding_to_age or start.age),
        lowest_start_weight=start.lowest_weight,
        grown_ages=mask(start.age + 1),
        factor=given.factor,
        power=given.power,
        density_ages=mask(start.age if density.from_age is None else density.from_age),
        density_intercept=density.intercept,
        density_drop=density.drop_per_kt,
        lowest_density_factor=density.lowest,
        highest_density_factor=density.highest,
        catch_factor=given.catch_weights.factor,
        catch_power=given.catch_weights.power,
        spawning_ages=mask(settings.ages.spawning[0]),
        maturity_midpoint=given.maturity.midpoint if given.maturity else None,
        maturity_slope=given.maturity.slope if given.maturity else None,
        fished_ages=mask(settings.ages.fished[0]) if settings.selects_by_size else None,
    )
