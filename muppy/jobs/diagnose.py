"""`muppy diagnose`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache

from muppy import limits
from muppy.errors import InputError, UnavailableError, nearest
from muppy.jobs.common import PathLike, Result, finish_analysis, load
from muppy.jobs.threads import one_blas_thread
from muppy.method import BIOMASS, M
from muppy.readers.overrides import Overrides, SettingsLike
from muppy.review.diagnostics import OF_RANDOM_EFFECTS, TITLES, Diagnostic
from muppy.runs.provenance import ADVICE, advice_basis

PARTS = tuple(TITLES)


def _run(part: str, check: Callable[[], Diagnostic]) -> Diagnostic:
    """What a method cannot give is a note, and no error."""
    try:
        return check()
    except UnavailableError as error:
        return Diagnostic(TITLES[part], {}, None, str(error))


@one_blas_thread
def diagnose(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    only: Sequence[str] = (),
    profiles: Mapping[str, Sequence[float]] | None = None,
    jitters: int = 20,
    self_tests: int = 50,
    peels: int = 5,
    seed: int = 1,
    strict: bool = False,
) -> Result:
    """Check a fit, with a verdict for each part of the check.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        only: The names of the parts to run. By default all that apply are run.
        profiles: For "M", "ref_biomass" or a parameter, the values to hold it at. No values mean a
            range around the fit. By default the first two are profiled.
        jitters: How many refits start from noisy values.
        self_tests: How many data sets are simulated and refitted.
        peels: How many years the hindcast goes back.
        seed: Fixes all random numbers.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        The verdicts in `headline`, and each part's tables.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    for part in only:
        if part not in PARTS:
            raise InputError(f"--only {part}: there is no such part. {nearest(part, PARTS)}")
    for option, count in (("--jitters", jitters), ("--self-tests", self_tests), ("--peels", peels)):
        if not 1 <= count <= limits.REFITS:
            raise InputError(f"{option} {count}: give a number from 1 to {limits.REFITS}.")
    loaded = load(settings, overrides, out, strict)
    from muppy.review.diagnostics import catchability, hindcast, independence, patterns, refits
    from muppy.review.diagnostics import profiles as profiling

    inputs = loaded.settings, loaded.stock
    wanted = dict(profiles or {M: (), BIOMASS: ()})
    for name in profiles or ():
        profiling.check_name(loaded.method.profile_names(*inputs), name)
    fit = cache(loaded.fit)
    checks: dict[str, Callable[[], Diagnostic]] = {
        "jitter": lambda: refits.jitter(fit(), jitters, seed),
        "leave-one-out": lambda: refits.leave_one_out(fit()),
        "profile": lambda: profiling.profiles(fit(), wanted),
        "self-test": lambda: refits.self_test(fit(), self_tests, seed),
        "hindcast": lambda: hindcast.hindcast(*inputs, peels),
        "catchability": lambda: catchability.catchability(fit()),
        "residuals": lambda: patterns.residual_runs(fit()),
        "one-step": lambda: independence.one_step(fit()),
        "process": lambda: independence.process(fit(), seed),
        "consistency": lambda: patterns.cohort_signals(*inputs),
        "sop": lambda: patterns.sum_of_products(*inputs),
    }
    usual = set(PARTS) - (set() if loaded.method.has_random_effects else OF_RANDOM_EFFECTS)
    chosen = {*only, *(["profile"] if profiles else [])} if only else usual
    with loaded.inputs.document.locating():
        found = {part: _run(part, check) for part, check in checks.items() if part in chosen}
    verdicts = {part: diagnostic.verdict for part, diagnostic in found.items()}
    tables = {
        name: table for diagnostic in found.values() for name, table in diagnostic.tables.items()
    }
    tables["verdicts"] = {"part": list(verdicts), "verdict": list(verdicts.values())}
    was_fitted = fit.cache_info().currsize > 0
    warnings = fit().warnings if was_fitted else loaded.stock.warnings
    headline = {
        "passed": {part: d.passed for part, d in found.items()},
        "verdicts": verdicts,
        "seed": seed,
    }
    record = loaded.record(
        "diagnose",
        headline=headline,
        tables=tables,
        warnings=warnings,
        verdicts=[diagnostic.as_verdict(part) for part, diagnostic in found.items()],
    )
    if "leave_one_out" in tables and loaded.settings.gives_advice:  # its verdict weighs the advice
        basis = dict(advice_basis(loaded.fingerprint, loaded.settings))
        del basis[ADVICE]
        record = replace(record, basis=basis)
    return finish_analysis(record, loaded, out=out, converged=not was_fitted or fit().converged)
