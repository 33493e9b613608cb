"""How often each diagnostic objects, and how near each method comes, on stocks of known truth.

`power.py [SEEDS] [diagnostics|methods]` prints the tables of docs/power.md. Each seed gives a sound
stock and one with each fault. The exit status is 1 if an aim is missed.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from known_stocks import FAULTS, N_YEARS, SOUND, Truth, write_stock
from loky import get_reusable_executor

import muppy

MOST_FALSE_ALARMS, LEAST_CAUGHT, HARMFUL = 0.1, 0.8, 0.3
PARTS = ("leave-one-out", "profile", "hindcast", "catchability", "residuals", "consistency")
# These refit the model's own data or start values. They are slow, and cannot see a fault.
OF_THE_FIT = ("jitter", "self-test")
METHODS = {
    "catch_at_age": [],
    "catch_at_age, backward": ["direction=backward"],
    "state_space": ["method=state_space"],
    "tsa": ["method=tsa"],
    "xsa": ["method=xsa", "xsa.q_flat_from_age=6", "xsa.bootstrap.replicates=100"],
}
Row = dict[str, Any]


def diagnosed(seed: int, fault: str) -> Row:
    """Whether each part objects, and the last biomass over the true one."""
    with tempfile.TemporaryDirectory() as folder:
        truth, settings = write_stock(Path(folder), seed, fault), Path(folder, "settings.yaml")
        parts = PARTS + OF_THE_FIT * (fault == SOUND and seed % 4 < 2)
        passed = muppy.diagnose(settings, only=parts, seed=seed).headline["passed"]
        retro = muppy.retro(settings, peels=5)
    found = retro.tables["retro_peels"]["ref_biomass"][0]
    objects = {
        part: verdict is False
        for part, verdict in (passed | {"retro": retro.headline["passed"]}).items()
    }
    return {"seed": seed, "fault": fault, "ratio": found / truth.ref_biomass, "objects": objects}


def assessed(seed: int, fault: str, method: str) -> Row:
    """The log error of each last estimate, and whether its interval holds the truth."""
    with tempfile.TemporaryDirectory() as folder:
        truth = write_stock(Path(folder), seed, fault)
        result = muppy.assess(Path(folder, "settings.yaml"), overrides=METHODS[method])
    row: Row = {"method": method, "fault": fault, "converged": result.converged}
    for name, true in truth._asdict().items():
        at = N_YEARS - (name == "fbar")
        value, low, high = (result.tables["summary"][name + end][at] for end in ("", "_lo", "_hi"))
        row[name] = np.log(value / true), low <= true <= high
    return row


def run(job: Callable[..., Row], cases: Sequence[tuple[Any, ...]]) -> list[Row]:
    """On all cores."""
    return list(get_reusable_executor().map(job, *zip(*cases, strict=True)))


def share(flags: Iterable[bool]) -> float:
    """NaN if there are none."""
    return float(np.mean(listed)) if (listed := list(flags)) else np.nan


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """In Markdown, with shares in per cent."""
    for number, row in enumerate(rows):
        cells = [("" if np.isnan(x) else f"{x:.0%}") if isinstance(x, float) else x for x in row]
        print(f"| {' | '.join(map(str, cells))} |")
        if not number:
            print(f"|---|{'--:|' * (len(row) - 1)}")
    print(flush=True)


def diagnostics(seeds: range) -> bool:
    """Print each part's share of objections, and say whether the aims are met."""
    rows = run(diagnosed, [(seed, fault) for seed in seeds for fault in (SOUND, *FAULTS)])
    twins = {row["seed"]: row["ratio"] for row in rows if row["fault"] == SOUND}
    groups = {name: [row for row in rows if row["fault"] == name] for name in (SOUND, *FAULTS)}

    def harmful(runs: list[Row]) -> list[Row]:
        return [row for row in runs if abs(row["ratio"] / twins[row["seed"]] - 1) > HARMFUL]

    def objections(part: str, runs: list[Row]) -> float:
        return share(row["objects"][part] for row in runs if part in row["objects"])

    def caught(runs: list[Row]) -> float:
        return share(any(row["objects"][part] for part in (*PARTS, "retro")) for row in runs)

    parts, columns = (*PARTS, "retro", *OF_THE_FIT), groups.values()
    print_table(
        [
            ["Objects to", *groups],
            *([f"`{part}`", *(objections(part, runs) for runs in columns)] for part in parts),
            ["any but the last two", *map(caught, columns)],
            [
                f"stocks, of {len(seeds)}, moved by over 30%",
                *(len(harmful(runs)) for runs in columns),
            ],
            ["of those, caught", *(caught(harmful(runs)) for runs in columns)],
        ]
    )
    alarms, power = max(objections(part, groups[SOUND]) for part in parts), caught(harmful(rows))
    print(
        f"Most false alarms of a part: {alarms:.0%}. Caught: {power:.0%} of {len(harmful(rows))}.\n"
    )
    return alarms <= MOST_FALSE_ALARMS and power >= LEAST_CAUGHT


def methods(seeds: range) -> bool:
    """Print each method's median error, its spread and the coverage of its 95% intervals."""
    faults = (SOUND, "change in selection")
    rows = run(assessed, [(n, fault, name) for name in METHODS for fault in faults for n in seeds])
    for fault in faults:
        titles = [
            f"{name} {what}" for name in Truth._fields[1:] for what in ("bias", "CV", "covered")
        ]
        table: list[list[object]] = [[fault.capitalize(), "Converged", *titles]]
        for name in METHODS:
            runs = [row for row in rows if (row["method"], row["fault"]) == (name, fault)]
            table.append([name, share(row["converged"] for row in runs)])
            for quantity in Truth._fields[1:]:
                errors, covered = np.array([row[quantity] for row in runs if row["converged"]]).T
                table[-1] += [
                    float(np.expm1(np.median(errors))),
                    float(errors.std()),
                    share(covered),
                ]
        print_table(table)
    return True


def main() -> None:
    """Print the tables."""
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 50)
    chosen = [study for study in (diagnostics, methods) if study.__name__ in sys.argv]
    results = [part(range(1, count + 1)) for part in chosen or (diagnostics, methods)]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
