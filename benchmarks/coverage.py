"""How often the 95% interval of SSB after the advice year covers the truth.

`coverage.py [STOCKS]` prints the table of docs/catch-options.md. Each simulated stock is assessed,
is fished in the intermediate year at an F that the assessors do not know, and then gives up the
advised catch. The exit status is 1 if a coverage is under the aim.
"""

import os
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from known_stocks import MATURITY, N_YEARS, SOUND, WEIGHTS, M, Truth, write_stock
from scipy.optimize import brentq

import muppy

LEAST_COVERAGE = 0.9
ADVICE = [
    "forecast={years: 3, rule: {type: ices_msy}, recruitment: {resample: [-29, 0]}}",
    "reference_points={f_msy: 0.3, msy_b_trigger: 100}",
]
INTERVALS = {"delta method": 0, "1,000 draws": 1000}


def ssb_after(truth: Truth, advised: float, seed: int) -> float:
    """The true SSB two years on."""
    recruits = 50_000 * np.exp(0.5 * np.random.default_rng([seed, 1]).standard_normal(2))

    def next_year(numbers: np.ndarray, f: np.ndarray, young: float) -> np.ndarray:
        alive = numbers * np.exp(-f - M)
        return np.array([young, *alive[:-2], alive[-2:].sum()])

    numbers = next_year(truth.numbers, truth.f, recruits[0])

    def excess(factor: float) -> float:
        f = factor * truth.f
        return (numbers * f / (f + M) * -np.expm1(-f - M)) @ WEIGHTS / 1e6 - advised

    numbers = next_year(numbers, brentq(excess, 0, 100) * truth.f, recruits[1])
    return numbers @ (WEIGHTS * MATURITY) / 1e6


def misses(seed: int, method: str) -> list[int]:
    """For each kind of interval: -1 if the truth is below it, 1 if above, and else 0."""
    with tempfile.TemporaryDirectory() as folder:
        truth = write_stock(Path(folder), seed, SOUND)
        run = muppy.assess(Path(folder, "settings.yaml"), overrides=[f"method={method}"])
    sides = []
    for draws in INTERVALS.values():
        result = muppy.forecast(run, overrides=[*ADVICE, f"forecast.draws={draws}"])
        low, high = (result.tables["summary"][f"ssb_{end}"][N_YEARS + 2] for end in ("lo", "hi"))
        ssb = ssb_after(truth, result.headline["tac"], seed)
        sides.append(0 if low <= ssb <= high else 1 if ssb > high else -1)
    return sides


def main() -> int:
    count, lowest = int(sys.argv[1]) if sys.argv[1:] else 200, 1.0
    print("| Method | Interval | Covers the truth | Truth is below | Truth is above |")
    print("|---|---|--:|--:|--:|")
    for method in ("catch_at_age", "state_space"):
        found = np.array([misses(seed, method) for seed in range(count)])
        for name, sides in zip(INTERVALS, found.T, strict=True):
            shares = [np.mean(sides == side) for side in (0, -1, 1)]
            print(f"| `{method}` | {name} |", *(f"{share:.1%} |" for share in shares), flush=True)
            lowest = min(lowest, shares[0])
    return int(lowest < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main())
