"""Muppet's `-mcmc`, which keeps draws, and `-mceval`, which projects them."""

import re
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

import numpy as np

from muppy import limits
from muppy.advice.assessment import assessment_of
from muppy.advice.forecast import forecast_length
from muppy.checks.unused_settings import unused_in_simulation
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.formats.muppet.call import Call
from muppy.formats.muppet.fitting import as_fit
from muppy.formats.muppet.mcmc_files import ALL, details_for, mcmc_files, mcmc_name, unwritten
from muppy.formats.muppet.output_file import affixes_of
from muppy.formats.muppet.psv_file import PSV_FILE, SavedDraws, psv_bytes, read_psv
from muppy.jobs.as_muppet import finish_call, load_call, replacing_results
from muppy.jobs.common import Loaded, Result, finish
from muppy.jobs.sample import Plan, drawn
from muppy.notices import Code
from muppy.reporting.panels import Panel
from muppy.runs.folder import Content, write_folder
from muppy.settings.muppet_tables import SimulationFile
from muppy.simulation.noise import Experiment
from muppy.simulation.open_loop import run_open_loop
from muppy.simulation.scenarios import scenarios_of
from muppy.simulation.series import series_store

_LEAST_PER_CHAIN = 200  # fewer would say little of how the chains mixed


def _draws_wanted(call: Call) -> int:
    if not (call.mcmc and call.mcsave):
        return 0
    count = max(call.mcmc // call.mcsave, 1)
    if count > limits.DRAWS:
        raise InputError(
            f"-mcmc {call.mcmc} -mcsave {call.mcsave} asks for {count} draws, and at most "
            f"{limits.DRAWS} are kept. Raise -mcsave."
        )
    return count


def _sampled(loaded: Loaded, fit: Estimate, count: int, seed: int) -> SavedDraws:
    """A step of NUTS goes about as far as a thousand of ADMB's, so each is worth keeping."""
    plan = Plan(seed=seed)
    plan = plan._replace(draws=max(-(-count // plan.chains), _LEAST_PER_CHAIN))
    stored = drawn(loaded, fit, plan)[0]
    # The chains take turns, so that any stretch of rows has all of them.
    chains, steps = np.arange(count) % plan.chains, np.arange(count) * plan.draws // count
    warnings = [notice for notice in fit.warnings if notice.code == Code.NOT_CONVERGED]
    warnings += [
        notice.reworded(re.sub(r"Run `muppy sample`.*", "Raise -mcmc, or lower -mcsave.", notice))
        for notice in stored.warnings
    ]
    return SavedDraws(as_fit(fit), stored.draws.values[chains, steps], seed, warnings)


def _remove(files: Iterable[str], prefix: str, suffix: str) -> None:
    for file in (*files, ALL):
        if (path := Path(mcmc_name(file, prefix, suffix))).is_file():
            path.unlink(missing_ok=True)


def _loaded_afresh(call: Call) -> Loaded:
    """The inputs. Earlier *.mcmc files of this call's names go, so that none passes for its own."""
    try:
        _draws_wanted(call)
        loaded = load_call(call)
    except BaseException:
        with suppress(InputError):  # without its output file a call has no names
            _remove(get_args(SimulationFile), *affixes_of(call.control))
        raise
    tables = loaded.inputs.settings.muppet_tables
    _remove(tables.simulation_files, tables.prefix, tables.suffix)
    return loaded


def _write_each(files: Mapping[str, Content]) -> None:
    """Each file takes its place in one step, since other calls may be writing the same name."""
    with TemporaryDirectory(prefix=".muppy-", dir=".") as stage:
        write_folder(Path(stage), {str(n): content for n, content in enumerate(files.values())})
        for n, name in enumerate(files):
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(Path(stage, str(n)), name)


def _evaluate(call: Call, loaded: Loaded, saved: SavedDraws) -> Result:
    """Project each draw once, and write the *.mcmc files."""
    fit, count, years = saved.fit, len(saved.draws), forecast_length(saved.fit.settings)
    seed = saved.seed if call.mcseed is None else call.mcseed
    experiment = Experiment(fit, saved.draws, count, years, seed, in_order=True)
    with series_store(years) as store, loaded.inputs.document.locating():
        scenarios = scenarios_of(fit.settings, (), ())
        run_open_loop(experiment, scenarios, store, details_for(fit.settings))
        files = mcmc_files(experiment, store, scenarios[0], as_muppet=True)
        _write_each(files)
    lines = [f"{count} draws, {years} years, seed {seed}.", f"Written: {', '.join(files)}."]
    warnings = [*call.warnings, *loaded.inputs.stock.warnings, *loaded.plan.warnings]
    warnings += unused_in_simulation(loaded.inputs, closed_loop=False)
    warnings += saved.warnings + unwritten(fit.settings, fit.settings)
    headline = {"draws": count, "years": years, "seed": seed, "files": list(files)}
    return finish(
        headline=headline,
        printed=[Panel("Projection", lines)],
        warnings=warnings,
        converged=fit.converged,
        gate=loaded.gate,
    )


def _fit_and_sample(call: Call) -> tuple[Result, SavedDraws | None]:
    if call.mceval:
        with suppress(InputError):  # the fit says what is wrong with the input
            _loaded_afresh(call)
    with replacing_results(call) as loaded:
        count, fit = _draws_wanted(call), as_fit(loaded.fit())
        if not count:
            return finish_call(call, loaded, assessment_of(fit)), None
        saved = _sampled(loaded, fit, count, 1 if call.mcseed is None else call.mcseed)
        files = {PSV_FILE: psv_bytes(saved)}
        return finish_call(call, loaded, assessment_of(fit), files, saved.warnings), saved


def run_mcmc(call: Call) -> Result:
    """Fit and sample under -mcmc, and project the saved draws under -mceval."""
    fitted, saved = _fit_and_sample(call) if call.mcmc else (None, None)
    if fitted and not call.mceval:
        return fitted
    loaded = _loaded_afresh(call)
    saved = saved or read_psv(Path(PSV_FILE), loaded.inputs.settings, loaded.inputs.stock)
    projected = _evaluate(call, loaded, saved)
    if fitted is None:
        return projected
    return replace(fitted, warnings=list(dict.fromkeys(fitted.warnings + projected.warnings)))
