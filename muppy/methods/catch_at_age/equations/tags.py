"""Tag recaptures: their expectation and likelihood."""

from typing import NamedTuple

from muppy.methods.catch_at_age.equations.parameters import Parameters
from muppy.model import densities
from muppy.numerics import arrays as xp
from muppy.numerics.arrays import Array, Number, in_use


class Tags(NamedTuple):
    """Rows of releases and recaptures, each (rows,), and the k counts that they are fitted as."""

    lognormal: bool
    release_row: Array
    release_column: Array
    series: Array
    exposure: Array  # released·scanned, 0 for a row that does not count
    years_at_liberty: Array
    pools: Array | None  # (k, rows) sums rows into counts; None if each row is a count
    recaptured: Array  # (k,)
    counted: Array  # (k,)
    weight: Number


def expected_recaptures(tags: Tags, parameters: Parameters, numbers: Array) -> Array:
    """μ (k,) = released·scanned / N·e^(-m - l·(years at liberty)), pooled if asked."""
    lost = in_use(parameters.tag_mortality)[tags.series]
    lost = lost + in_use(parameters.tag_loss)[tags.series] * tags.years_at_liberty
    mean = tags.exposure / numbers[tags.release_row, tags.release_column] * xp.exp(-lost)
    return mean if tags.pools is None else tags.pools @ mean


def tag_terms(tags: Tags, parameters: Parameters, numbers: Array) -> Array:
    """The negative log-likelihood (k,) of each count."""
    # Counts that are left out get harmless values, since 0·NaN would spoil the sum.
    mean = xp.where(tags.counted > 0, expected_recaptures(tags, parameters, numbers), 1.0)
    count = xp.where(tags.counted > 0, tags.recaptured, 1.0)
    if tags.lognormal:
        return tags.counted * densities.normal(
            xp.log(count / mean), in_use(parameters.tag_dispersion)
        )
    return tags.counted * densities.negative_binomial(
        count, mean, in_use(parameters.tag_dispersion)
    )
