"""SAM's codes, and muppy's words for them."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

C = TypeVar("C")

SAMS_METHOD = "state_space"
TAG_COLUMNS = ("ReleaseY", "RecaptureY", "Yearclass", "Nscan", "R", "r", "Type")
WEIGHT_COLUMNS = ("fleet", "year", "age", "weight")
KINDS = {
    0: "ssb",
    1: "catch_index",
    2: "fishable_biomass",
    3: "catch",
    4: "landings",
    5: "total_biomass",
    6: "total_numbers",
    10: "fbar",
}
WITHOUT_PARAMETERS = ("catch", "landings")  # they have no q, and the catch's σ
WITH_POWER = ("at_age", "ssb", "fishable_biomass")
RECRUITMENT = {0: "random_walk", 1: "ricker", 2: "beverton_holt", 3: "constant", 61: "hockey_stick"}
F_CORRELATIONS = {0: "none", 1: "equal", 2: "by_distance", 4: "equal"}
PARALLEL_FLAG, PARALLEL_CORRELATION = 4, 0.99
CORRELATIONS = {"ID": "none", "AR": "by_distance", "US": "free"}


def code_of(word: str, codes: Mapping[C, str]) -> C:
    """The first code with this meaning."""
    return next(code for code, meaning in codes.items() if meaning == word)


class SmoothingKeys(NamedTuple):
    """The keys of a table of biology."""

    model: str
    mean: str
    sigma: str | None


SMOOTHED = {
    "stock_weights": SmoothingKeys(
        "stockWeightModel", "keyStockWeightMean", "keyStockWeightObsVar"
    ),
    "catch_weights": SmoothingKeys(
        "catchWeightModel", "keyCatchWeightMean", "keyCatchWeightObsVar"
    ),
    "maturity": SmoothingKeys("matureModel", "keyMatureMean", None),
    "natural_mortality": SmoothingKeys("mortalityModel", "keyMortalityMean", "keyMortalityObsVar"),
}
