"""`muppy simulate`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from muppy import limits
from muppy.checks.unused_settings import unused_in_simulation
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.jobs.assessor import assessor_of, check_faults
from muppy.jobs.common import Loaded, PathLike, Result, finish_analysis, load
from muppy.jobs.runs import RunLike, located
from muppy.jobs.sample import Plan, drawn
from muppy.jobs.threads import one_blas_thread
from muppy.notices import Code, Notice
from muppy.readers.overrides import Overrides, SettingsLike, as_options
from muppy.reporting.results.simulation import described
from muppy.runs.draws_file import DRAWS_FILE, StoredDraws, draws_bytes, read_draws
from muppy.runs.folder import Content
from muppy.runs.records import opened_record
from muppy.runs.set_aside import places_of
from muppy.simulation.scenarios import scenarios_of
from muppy.simulation.series import series_store
from muppy.simulation.warnings import known_recruits, simulation_warnings
from muppy.tables import Columns, rows_of


def _noise_overrides(run: RunLike) -> list[str]:
    """The assessment error that a retro found in the reference biomass, as settings."""
    retro, content = located(run, "retro.json", "retro")
    path = retro if retro.is_file() else places_of(retro, "retro.json")[0]
    with opened_record(path, "Run `muppy retro` again.", content) as record:
        error = record["headline"].get("rule_error") or record["headline"]["error"]["ref_biomass"]
        values = {
            "sigma": error["cv"],
            "autocorrelation": error["autocorrelation"],
            "bias": error["bias"],
        }
    if None in values.values():
        raise InputError(
            f"{path}: too few peels to estimate the assessment error. Run `muppy retro` with more."
        )
    return [f"simulation.assessment.{key}={value}" for key, value in values.items()]


def _foreign(path: PathLike) -> InputError:
    return InputError(
        f"{path}: these draws are from other data or model settings. Run `muppy sample` again."
    )


def _given_draws(run: RunLike, loaded: Loaded) -> StoredDraws:
    """The draws in a file or a folder, where those that belong may have been set aside."""
    path, content = located(run, DRAWS_FILE, "sample")
    places = [path] if path.is_file() else places_of(path, DRAWS_FILE)
    for stored in (read_draws(place, content) for place in places):
        if stored.fingerprint == loaded.fingerprint:
            return stored
    raise _foreign(places[0])


def _belong(stored: StoredDraws, loaded: Loaded, fit: Estimate) -> bool:
    """Whether the draws are in this estimate's coordinates."""
    coordinates = loaded.method.coordinates(fit)
    has_same_cells = np.array_equal(np.isnan(stored.draws.flat[0]), np.isnan(fit.vector))
    return has_same_cells and stored.names == (coordinates.names if coordinates else [])


def _new_draws(
    loaded: Loaded, fit: Estimate, plan: Plan, out: PathLike | None
) -> tuple[StoredDraws, dict[str, Content]]:
    """New draws, unless the output folder has the very ones that would be made."""
    path = Path(out or "", DRAWS_FILE)
    if out is not None:
        with suppress(InputError):
            stored = _given_draws(path, loaded)
            if stored.recipe == plan.settled(loaded).recipe(fit) and _belong(stored, loaded, fit):
                return stored, {}
    stored = drawn(loaded, fit, plan)[0]
    # Draws that `muppy sample` left there may have taken long, so they are not replaced.
    return stored, {} if path.exists() else {DRAWS_FILE: draws_bytes(stored)}


def _check_sizes(loaded: Loaded, iterations: int, years: int, closed_loop: bool) -> None:
    known = loaded.settings.years.last_known - loaded.settings.years.last
    if not 1 <= iterations <= limits.ITERATIONS:
        raise InputError(f"--iterations {iterations}: give a number from 1 to {limits.ITERATIONS}.")
    if not known + 2 <= years <= limits.FORECAST_YEARS:
        raise InputError(
            f"--years {years}: give a number from {known + 2} to {limits.FORECAST_YEARS}."
        )
    if closed_loop and (iterations > limits.REFITS or known):
        raise InputError(
            f"The closed loop takes at most {limits.REFITS} iterations, and no years.last_landings."
        )


def _warnings(loaded: Loaded, tables: dict[str, Columns]) -> list[Notice]:
    warnings = []
    if loaded.settings.reference_points.b_lim is None:
        warnings.append(
            Notice(
                Code.NO_B_LIM,
                "No B_lim is given, so risk is judged against B_loss. Give it with --b-lim.",
            )
        )
    if "closed_loop" in tables and (failed := tables["closed_loop"]["failed_refits"].sum()):
        warnings.append(
            Notice(
                Code.FAILED_REFITS,
                f"{failed} of {tables['closed_loop']['refits'].sum()} refits failed; there the "
                "last TAC stood for another year.",
            )
        )
    return warnings


@one_blas_thread
def simulate(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    harvest_rates: Sequence[float] = (),
    fbars: Sequence[float] = (),
    iterations: int | None = None,
    years: int = 60,
    seed: int = 1,
    b_lim: float | None = None,
    draws: RunLike | None = None,
    method: str | None = None,
    noise_from: RunLike | None = None,
    closed_loop: bool = False,
    scheduler: str | None = None,
    strict: bool = False,
) -> Result:
    """Evaluate harvest rules by simulation.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        harvest_rates: The levels at which a harvest-rate rule is tried. By default its own.
        fbars: Those at which a rule on F is tried.
        iterations: By default 1000, and 100 in a closed loop.
        years: How many years to simulate.
        seed: Fixes all random numbers.
        b_lim: The SSB in thousand tonnes that risk is judged against, in place of the settings'.
        draws: The result or folder of `sample`. Without it, new draws are made.
        method: How new draws are made, as in `sample`.
        noise_from: The result or folder of `retro`, which then gives the assessment error.
        closed_loop: Whether the stock is assessed anew in each simulated year.
        scheduler: The address of a Dask scheduler that runs the closed loop.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        Catch, SSB and risk at each level, and the reference points under the rule.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    plan, iterations = (
        Plan(method, seed=seed),
        (100 if closed_loop else 1000) if iterations is None else iterations,
    )
    plan.check()
    if scheduler and not closed_loop:
        raise InputError("--scheduler is for the closed loop. Add --closed-loop.")
    noise = _noise_overrides(noise_from) if noise_from else []
    limit = [f"reference_points.b_lim={b_lim}"] if b_lim is not None else []
    overrides = [*noise, *as_options(overrides), *limit]
    loaded = load(settings, overrides, out, strict)
    _check_sizes(loaded, iterations, years, closed_loop)
    with loaded.inputs.document.locating():
        planned = scenarios_of(loaded.settings, harvest_rates, fbars)
        check_faults(loaded.settings)
        assessor, on_assessor = (
            assessor_of(loaded, settings, overrides) if closed_loop else (None, [])
        )
    cautions = [
        *on_assessor,
        *unused_in_simulation(loaded.inputs, closed_loop),
        *simulation_warnings(planned, years, closed_loop),
    ]
    loaded.gate.check(cautions)  # before any long work
    given = draws and _given_draws(draws, loaded)
    fit = loaded.fit()
    if draws and given and not _belong(given, loaded, fit):
        raise _foreign(located(draws, DRAWS_FILE, "sample").path)
    stored, files = (given, {}) if given else _new_draws(loaded, fit, plan, out)

    from muppy.formats.muppet.mcmc_files import details_for, for_closed_loop, mcmc_files, unwritten
    from muppy.jobs.closed_loop import checkpoint_for, run_closed_loop
    from muppy.jobs.simulation_tables import evaluation_tables
    from muppy.simulation.noise import Experiment
    from muppy.simulation.open_loop import run_open_loop

    experiment = Experiment(fit, stored.draws.flat, iterations, years, seed, assessor=assessor)
    resumed = 0
    served = for_closed_loop(fit.settings) if closed_loop else fit.settings
    scenarios = scenarios_of(served, harvest_rates, fbars)
    checkpoint = checkpoint_for(
        experiment, scenarios, loaded.fingerprint, Path(out) if out and closed_loop else None
    )
    with series_store(years) as store, loaded.inputs.document.locating():
        if closed_loop:
            resumed = run_closed_loop(experiment, scenarios, store, checkpoint, scheduler)
        else:
            run_open_loop(
                experiment, scenarios, store, details_for(served) if out is not None else set()
            )
        tables = evaluation_tables(experiment, scenarios, store, closed_loop)
        points = {row["name"]: row["value"] for row in rows_of(tables["reference_points"])}
        headline = {
            "iterations": iterations,
            "years": years,
            "seed": seed,
            "resumed": resumed,
            "reference_points": points,
            "long_term": rows_of(tables["long_term"]),
        }
        description = described(experiment, stored.draws.method, closed_loop, points["B_lim"])
        files |= mcmc_files(experiment, store, scenarios[0])
        warnings = fit.warnings + stored.warnings + _warnings(loaded, tables) + cautions
        warnings += known_recruits(fit, closed_loop)
        warnings += unwritten(fit.settings, scenarios[0].settings)
        record = loaded.record(
            "simulate",
            headline=headline,
            tables=tables,
            warnings=warnings,
            details={"description": description},
        )
        result = finish_analysis(record, loaded, out=out, converged=fit.converged, files=files)
    checkpoint.remove()
    return replace(result, _stored={**result._stored, DRAWS_FILE: draws_bytes(stored)})
