"""`muppy forecast`: other futures from a stored fit."""

import math
from collections.abc import Sequence
from pathlib import Path

from muppy.advice.assessment import FORECAST_TABLES, assessment_of
from muppy.checks.setting_values import implausible_settings
from muppy.checks.unused_settings import unused_in_forecast
from muppy.errors import InputError
from muppy.jobs.assess import headline_of
from muppy.jobs.common import PathLike, Result, finish
from muppy.jobs.runs import RunLike, fit_of
from muppy.jobs.threads import one_blas_thread
from muppy.notices import Code, Gate
from muppy.readers.overrides import Overrides, as_options
from muppy.readers.yaml_files import with_overrides
from muppy.reporting.results.assessment import forecast_results, method_tables
from muppy.runs.provenance import Work, advice_basis
from muppy.runs.records import Record
from muppy.settings.assessment import Settings
from muppy.settings.consistency import check_consistency
from muppy.settings.document import Document, Origin

_CHANGEABLE = (
    "forecast",
    "reference_points",
    "reference_biomass",
    "report",
    "name",
    "accept_warnings",
    "state_space.forecast",
)


def _rule_overrides(
    settings: Settings,
    catches: Sequence[float],
    fbars: Sequence[float],
    harvest_rate: float | None,
    tac: float | None,
) -> list[str]:
    """The options that change the rule, as changes to the settings."""
    changes: dict[str, object] = {}
    if catches or fbars:
        if harvest_rate is not None or tac is not None:
            raise InputError(
                "--catches and --fbars replace the rule, so leave out --harvest-rate and --tac."
            )
        kind = "fbar" if fbars else "catch"
        changes = {
            "type": kind,
            "catches": list(map(float, catches)),
            "f": list(map(float, fbars)),
            "max_change": "null",
        }
    has_rate_rule = settings.rule.by_harvest_rate
    if harvest_rate is not None:
        changes |= {"harvest_rate": harvest_rate}
        if not has_rate_rule:
            changes |= {"type": "harvest_rate", "max_change": "null"}
    if tac is not None:
        if not has_rate_rule and harvest_rate is None:
            raise InputError(
                "--tac needs a harvest-rate rule, which this run lacks. Use --catches."
            )
        changes |= {"next_tac": tac}
    overrides = [f"forecast.rule.{key}={value}" for key, value in changes.items()]
    # Those lists begin with the intermediate year.
    return [*overrides, "forecast.intermediate_year=null"] if catches or fbars else overrides


@one_blas_thread
def forecast(
    run: RunLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    catches: Sequence[float] = (),
    fbars: Sequence[float] = (),
    harvest_rate: float | None = None,
    tac: float | None = None,
    years: int | None = None,
    catch_options: Sequence[float] = (),
    f_options: Sequence[float] = (),
    strict: bool = False,
) -> Result:
    """Project a fit again, without refitting.

    Args:
        run: The result or folder of `assess`.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings that need no new fit, as in `assess`.
        catches: In thousand tonnes, one a year from the assessment year, in place of the rule.
        fbars: Likewise for the years after `catches`. The last value of either repeats.
        harvest_rate: In place of the rule's rate.
        tac: In place of the next TAC that the rule would set.
        years: The length of the forecast.
        catch_options: Catches to add as rows of the catch options.
        f_options: Fbars to add likewise.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        The advice in `headline`, and the forecast and catch options in `tables`.

    Raises:
        InputError: The stored fit or an argument is at fault, or a change needs a new fit.
    """
    stored, overrides = fit_of(run), as_options(overrides)
    if out is not None and Path(out).resolve() == stored.path.parent.resolve():
        raise InputError(
            f"{out}: this would overwrite the run's own forecast. Choose another --out."
        )
    for value in (*catches, *fbars, *catch_options, *f_options, harvest_rate or 0, tac or 0):
        if not 0 <= value < math.inf:
            raise InputError(
                f"A catch, F or rate of {value:g} is asked for. Give a number of 0 or more."
            )
    for override in overrides:
        key = ".".join(part.strip() for part in override.split("=")[0].split("."))
        is_changeable = any(f"{key}.".startswith(f"{section}.") for section in _CHANGEABLE)
        if not is_changeable or "use_later_rows" in override:
            raise InputError(
                f"--set {override}: this needs a new fit. Run `muppy assess` with it; a stored fit "
                f"takes changes to {', '.join(_CHANGEABLE)}."
            )
    changes = _rule_overrides(stored.fit.settings, catches, fbars, harvest_rate, tac)
    changes += [f"forecast.years={years}"] if years is not None else []
    document = Document(stored.fit.settings.model_dump(), {(): Origin(str(stored.path), Path())})
    document = with_overrides(document, [*changes, *overrides])
    settings = document.validate(Settings)
    with document.locating():
        check_consistency(settings)
        fit = stored.fit.under(settings)
    assessment = assessment_of(fit, catch_options, f_options)
    of_method = {name: table for name, table in fit.extra_tables().items() if table.is_forecast}
    tables = {
        name: assessment.tables[name]
        for name in (*FORECAST_TABLES, *of_method)
        if name in assessment.tables
    }
    stock = fit.stock
    warnings = [
        *(notice for notice in assessment.warnings if notice.code != Code.IMPLAUSIBLE_SETTING),
        *implausible_settings(settings, document, stock),
        *unused_in_forecast(settings, document, stock),
    ]
    basis, scenarios = advice_basis(stored.fingerprint, settings), settings.forecast.scenarios
    options = {
        "catches": [*catch_options, *scenarios.catches],
        "fbars": [*f_options, *scenarios.fbars],
    }
    record = Record(job="forecast", fingerprint=stored.fingerprint, basis=basis, details=options)
    of_run = {str(stored.path.parent): advice_basis(stored.fingerprint, stored.fit.settings)}
    return finish(
        headline=headline_of(assessment),
        printed=[*method_tables(of_method, settings), *forecast_results(assessment)],
        tables=tables,
        warnings=warnings,
        converged=fit.converged,
        out=out,
        files=record.file(),
        inputs=[stored.path],
        gate=Gate(settings.accept_warnings, strict),
        work=Work("forecast", basis, of_run),
    )
