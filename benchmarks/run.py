"""Time every job that has a target. `run.py WORD` times only those whose name has the word.

Muppet, SAM and eqsim are not run: their times are the recorded yardsticks of ../shared. The exit
status is 1 if a target is missed.
"""

import csv
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from timing import Timing, run_once, timed

ROOT = Path(__file__).resolve().parents[1]
CASES = ROOT.parent / "shared" / "muppet-cases"
SAM_CASES = CASES.with_name("sam-cases")
SAM_YARDSTICKS = {
    "saithe": 3.6,
    "nscod": 3.0,
    "nsher": 4.3,
    "neahaddock": 8.6,
    "cod-ns-2021": 7.1,
    "her-nss-2025": 6.5,
}
EQSIM = 60  # yardsticks for one run
FRESH_SAM_FITS = 7000  # yardsticks for as many as the closed loop makes
SAITHE = ROOT / "configs" / "saithe-2021.yaml"


class Job(NamedTuple):
    """A command, the other program's time for the same work, and the most that muppy may take."""

    name: str
    arguments: list[object]
    baseline: float | None  # yardsticks
    repeat_target: float | None = None  # as a share of the baseline; else in yardsticks
    first_target: float | None = None
    megabytes: float | None = None
    rounds: int = 5
    warmed_by: list[object] | None = None  # another command that fills the cache
    needs: list[object] | None = None  # a command that makes its input


def with_changed_data(folder: Path) -> list[object]:
    """The saithe assessment with one survey value corrected."""
    changed = folder / "survey.dat"
    survey = (ROOT / "inputs" / "saithe-2021" / "survey.dat").read_text()
    if (corrected := survey.replace("2021\t5\t3.42", "2021\t5\t4.42")) == survey:
        raise SystemExit("The survey value that the benchmark changes is gone.")
    changed.write_text(corrected)
    return ["assess", SAITHE, "--set", f"surveys.spring.data={changed}"]


def with_long_series(folder: Path) -> list[object]:
    """The saithe assessment with its 41 years of data laid end to end ten times."""
    arguments: list[object] = ["assess", SAITHE, "--set", f"years.first={1980 - 9 * 41}"]
    for name, key in (
        ("catch_and_stock", "data.catch_and_stock"),
        ("survey", "surveys.spring.data"),
    ):
        header, *rows = (ROOT / "inputs" / "saithe-2021" / f"{name}.dat").read_text().splitlines()
        earlier = [
            f"{int(row[:4]) - 41 * n}{row[4:]}"
            for n in range(1, 10)
            for row in rows
            if row < "2021"
        ]
        (folder / f"long_{name}.dat").write_text("\n".join([header, *earlier, *rows]))
        arguments += ["--set", f"{key}={folder / f'long_{name}.dat'}"]
    return arguments


def jobs(folder: Path) -> Iterator[Job]:
    """The jobs, in the order of a year's work."""
    assess = ["assess", SAITHE]
    yield Job("assess saithe", assess, 2.1, 0.6, 1.5, 600)
    yield Job(
        "assess saithe, data changed",
        with_changed_data(folder),
        2.1,
        0.6,
        None,
        600,
        warmed_by=assess,
    )
    yield Job("assess saithe, with the report", [*assess, "--report"], None, 6, rounds=3)
    yield Job("assess ten times saithe's years", with_long_series(folder), None, rounds=1)
    yield Job("retro saithe, 21 peels", ["retro", SAITHE, "--peels", 21], 24, 0.1)
    yield from simulation_jobs(folder)
    title = "refpoints, 3 x 1,000 x 200 years x 41 F"
    yield Job(title, ["refpoints", SAITHE], 3 * EQSIM, 4 / (3 * EQSIM), None, 1000, 3)
    if not CASES.is_dir():
        print("../shared is absent, so Muppet's other stocks are not timed.", file=sys.stderr)
    else:
        yield from state_space_jobs(folder)
        script = [
            ROOT / "benchmarks" / "retro_script.py",
            CASES / "saithe-2021/base/saithe.dat.opt",
        ]
        # Peels are quicker than the full fit, so Muppet's side is 20 of the 22 fits of its retro.
        yield Job("a script's retro, 20 calls", script, 24 * 20 / 22, None, 0.5, rounds=3)
        with (CASES / "cases.csv").open() as file:
            for case in csv.DictReader(file):
                if muppet := case["muppet_time_in_yardsticks"]:
                    targets = (0.3, 0.8) if case["case"] == "cod" else (1.0, None)
                    arguments = ["assess", CASES / case["control_file"]]
                    yield Job(
                        f"assess {case['case']}, control file",
                        arguments,
                        float(muppet),
                        *targets,
                        rounds=3,
                    )


def state_space_jobs(folder: Path) -> Iterator[Job]:
    """Against SAM's whole process, with standard errors."""
    for case, sam in SAM_YARDSTICKS.items():
        settings = folder / case / "settings.yaml"
        convert = ["convert", SAM_CASES / case, "--method", "state_space", "--out", folder / case]
        yield Job(
            f"state space, {case}", ["assess", settings], sam, 0.4, 1.3, 1000, 3, needs=convert
        )
        if case == "saithe":
            retro = ["retro", settings, "--peels", 5]
            yield Job("state space, five peels", retro, 6 * sam, 0.2, rounds=3, needs=convert)
    longer = [*with_long_series(folder), "--set", "method=state_space"]
    yield Job("state space, ten times saithe's years", longer, None, rounds=1)


def simulation_jobs(folder: Path) -> Iterator[Job]:
    """Sampling, and simulations from stored draws."""
    # Muppet takes 200 yardsticks for an effective sample size of 430.
    yield Job(
        "sample saithe, for as many effective draws",
        ["sample", SAITHE, "--json"],
        200 / 430,
        1 / 30,
        rounds=3,
    )
    draws = ["sample", SAITHE, "--out", folder / "draws"]
    simulate = ["simulate", SAITHE, "--draws", folder / "draws"]
    rates = [*simulate, "--harvest-rates", "0.15:0.25:0.01", "--iterations"]
    yield Job(
        "simulate 11 rates x 2,500 x 60 years", [*rates, 2500], 45, 0.07, None, 2000, needs=draws
    )
    yield Job(
        "simulate ten times the iterations", [*rates, 25000], 450, None, None, 2000, 1, needs=draws
    )
    state_space = ["simulate", SAITHE.with_name("saithe-2021-state-space.yaml")]
    for name, start, *targets in (
        ("default", simulate, None, 25),
        ("state space", state_space, FRESH_SAM_FITS, 300 / FRESH_SAM_FITS),
    ):
        closed = [*start, "--closed-loop", "--years", 20, "--iterations"]
        title, options = f"closed loop, {name}, 100 x 20 years", {"rounds": 1, "needs": draws}
        yield Job(title, [*closed, 100], *targets, warmed_by=[*closed, 2], **options)


def report(job: Job, kind: str, timing: Timing, target: float | None) -> bool:
    """Print one row, and say whether its targets hold."""
    figure = timing.yardsticks / (job.baseline or 1)
    if job.arguments[0] == "sample":
        figure /= json.loads(timing.output)["ssb"]["ess"]
    holds = figure <= (target or figure) and timing.megabytes <= (job.megabytes or timing.megabytes)
    ratio = f"{figure:.3f}" if job.baseline else ""
    limit = f"{target:.3g}{' yardsticks' * (not job.baseline)}" if target else ""
    cells = (
        job.name,
        kind,
        f"{timing.seconds:.2f}",
        f"{timing.yardsticks:.2f}",
        ratio,
        limit,
        f"{timing.megabytes:.0f}",
    )
    print(f"| {' | '.join(cells)} |{' MISSED' * (not holds)}", flush=True)
    return holds


def measure(job: Job, folder: Path) -> bool:
    """Time a job with an empty cache, and then with a full one."""
    cache, out = folder / "cache", folder / "out"

    def command(arguments: list[object]) -> list[str]:
        if isinstance(arguments[0], Path):  # a script that calls muppy itself
            return [sys.executable, *map(str, arguments)]
        folder = [] if "--out" in arguments else ["--out", out]
        return [sys.executable, "-m", "muppy", *map(str, [*arguments, *folder])]

    def emptied() -> str:
        shutil.rmtree(cache, ignore_errors=True)
        shutil.rmtree(out, ignore_errors=True)
        return str(cache)

    def kept() -> str:
        shutil.rmtree(out, ignore_errors=True)
        return str(cache)

    holds = True
    if job.needs and not Path(str(job.needs[-1])).exists():
        run_once(command(job.needs), str(cache))
    if job.warmed_by:
        run_once(command(job.warmed_by), emptied())
    else:
        first = timed(command(job.arguments), emptied, job.rounds if job.first_target else 1)
        holds = report(job, "first", first, job.first_target)
    repeat = timed(command(job.arguments), kept, job.rounds)
    return report(job, "repeat", repeat, job.repeat_target) and holds


def main() -> None:
    """Print the table."""
    print("| Job | Run | Seconds | Yardsticks | Share of baseline | Target | Peak MB |")
    print("|---|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        chosen = [job for job in jobs(Path(name)) if all(word in job.name for word in sys.argv[1:])]
        results = [measure(job, Path(name)) for job in chosen]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
