"""How often the plausibility checks speak on real stocks, and how many planted slips they find.

Run `python benchmarks/plausibility.py [--slips N] [--texts]`. It needs ../shared.
"""

import argparse
import csv
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle, islice, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import muppy
from muppy.checks.data_tables import DataTable, data_tables
from muppy.checks.plausibility import implausible_values
from muppy.checks.table_values import findings
from muppy.errors import InputError
from muppy.formats.documents import read_inputs
from muppy.readers.stock_reader import Inputs

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
MUPPET = ("cod", "haddock", "herring", "mackerel", "plaice", "saithe-2018", "faroe-cod")
LOWESTOFT = {
    "lowestoft": "bluewhiting mackerel nscod plaice",
    "sam-cases": "cod-in3 cod-ns-2021 her-nss-2025 her-wbss-2026 neahaddock nsher pok-ns-2025 "
    "wbss-fleets",
    "xsa-cases": "ple4-default ple7a",
}
FACTORS = (1.5, 2, 3, 10, 100, 1000)
ROW_SLIPS = ("row x10", "row x1000", "shift", "copy", "swap")


def real_stocks() -> Iterator[tuple[str, Inputs]]:
    """Each distinct stock that can be read."""
    for name in ("saithe-2021", "saithe-2015"):
        yield name, read_inputs(ROOT / "configs" / f"{name}.yaml")
    with (SHARED / "muppet-cases/cases.csv").open(encoding="utf-8") as file:
        controls = {row["case"]: row["control_file"] for row in csv.DictReader(file)}
    for name in MUPPET:
        yield f"muppet-cases/{name}", read_inputs(SHARED / "muppet-cases" / controls[name])
    for name in (f"{folder}/{case}" for folder, all_ in LOWESTOFT.items() for case in all_.split()):
        with TemporaryDirectory() as out:
            try:
                muppy.convert(SHARED / name, out=out)
                yield name, read_inputs(Path(out, "settings.yaml"))
            except InputError as error:
                print(f"{name} is not read: {error}")


def open_cells(table: DataTable, is_recent: bool) -> np.ndarray:
    """Cells above 0, after the first row. Recent ones are those that weigh on the advice."""
    chosen = table.values > 0
    if is_recent and table.kind.is_count:
        chosen &= table.values >= 0.05 * np.nansum(table.values, axis=1, keepdims=True)
    rows = np.flatnonzero(chosen[: table.n_past].any(axis=1))
    chosen[: max(rows[-5:][0] * is_recent, 1)] = False
    return chosen


def is_found(
    table: DataTable, slip: float | str, is_recent: bool, random: np.random.Generator
) -> bool:
    """Plant a slip in a cell above 0, or in its row, and say whether a new finding names it."""
    values = table.values.copy()
    row, column = random.choice(np.argwhere(open_cells(table, is_recent)))
    columns = {column, None}
    if not isinstance(slip, str):
        values[row, column] *= float(slip) ** (
            -1 if table.kind.is_share else random.choice([-1, 1])
        )
    elif slip.startswith("row"):
        values[row] *= float(slip.split("x")[1]) ** random.choice([-1, 1])
    elif slip == "swap":
        columns |= {column - 1, column + 1}
        pair = [column, column - 1 if column else 1]
        values[row, pair] = values[row, pair[::-1]]
    else:
        columns |= set(range(values.shape[1]))
        values[row] = values[row - 1] if slip == "copy" else np.append(values[row, 1:], np.nan)
    planted = table._replace(values=values, vouched=None)

    def names_it(data: DataTable) -> bool:
        return any(found.row == row and found.column in columns for found in findings(data))

    return names_it(planted) and not names_it(table)


def main() -> None:
    """Print the two tables of docs/plausibility.md."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--slips", type=int, default=100, help="of each kind, in each kind of table"
    )
    parser.add_argument("--texts", action="store_true", help="print each warning")
    options = parser.parse_args()
    groups = defaultdict(list)
    print("| Stock | Cells | Warnings | ms |\n|---|--:|--:|--:|")
    for name, inputs in real_stocks():
        start = time.process_time()
        warnings = list(implausible_values(inputs))
        spent = 1e3 * (time.process_time() - start)
        tables = list(data_tables(inputs.settings, inputs.stock))
        cells = sum(np.isfinite(table.values).sum() for table in tables)
        print(f"| {name} | {cells} | {len(warnings)} | {spent:.0f} |")
        for warning in warnings if options.texts else ():
            print("   ", warning.split(": ", 1)[1])
        for table in tables:
            group = "weights" if "weights" in table.name else table.name.split(".")[0]
            if (table.values[1:] > 0).any() and "spawning" not in group:
                is_total = group == "surveys" and table.values.shape[1] == 1
                groups["one-column surveys" if is_total else group].append(table)
    random, slips = np.random.default_rng(1), (*FACTORS, *ROW_SLIPS)
    print(f"\n| Table | {' | '.join(map(str, slips))} |\n|---|{'--:|' * len(slips)}")
    for (group, tables), is_recent in product(groups.items(), (False, True)[: 2 * options.slips]):
        rates = []
        for slip in slips:
            if isinstance(slip, str) and not tables[0].kind.is_measured:
                rates.append("")
                continue
            chosen = islice(cycle(tables), options.slips)
            found = [is_found(table, slip, is_recent, random) for table in chosen]
            rates.append(f"{np.mean(found):.0%}")
        print(f"| {group}{', recent' * is_recent} | {' | '.join(rates)} |")


if __name__ == "__main__":
    main()
