"""Fitting as Muppet's own call needs it. Its files are those of the default method."""

import numpy as np

from muppy.errors import UnavailableError
from muppy.estimate import Estimate
from muppy.formats.muppet.parameters import MuppetParameters, record_of
from muppy.methods import DEFAULT
from muppy.methods.catch_at_age.equations.likelihood import objective
from muppy.methods.catch_at_age.problem import Problem, build_problem
from muppy.methods.catch_at_age.result import Fit
from muppy.methods.likelihood.parameters import names_in_use
from muppy.notices import Code, Notice
from muppy.readers.stock_reader import Inputs
from muppy.settings.assessment import Settings
from muppy.settings.muppet_record import MuppetRecord


def _refused(settings: Settings) -> UnavailableError:
    return UnavailableError(
        f"The method {settings.method} has none of Muppet's parameters. Use `muppy assess`."
    )


def as_fit(estimate: Estimate) -> Fit:
    """An estimate that has Muppet's parameters."""
    if not isinstance(estimate, Fit):
        raise _refused(estimate.settings)
    return estimate


def _problem(inputs: Inputs) -> Problem:
    if inputs.settings.method != DEFAULT:
        raise _refused(inputs.settings)
    return build_problem(inputs.settings, inputs.stock)


def record_for(inputs: Inputs) -> MuppetRecord:
    """What a control file would have said, for settings that came as YAML."""
    return record_of(_problem(inputs))


def estimated_names(inputs: Inputs) -> list[str]:
    """The parameters that a fit would estimate."""
    return list(names_in_use(_problem(inputs).layout))


def _pinned(inputs: Inputs, record: MuppetRecord) -> Fit | None:
    """The pin file's start, unless muppy's own is better."""
    problem = _problem(inputs)
    layout = problem.layout
    start = np.clip(
        MuppetParameters(problem, record).vector(record.start), layout.lower, layout.upper
    )
    with np.errstate(all="ignore"):
        pinned, usual = (float(objective(x, problem.model)) for x in (start, layout.start))
    if pinned <= usual:  # from far off, a search may end in a poorer optimum
        return Fit(problem=problem, vector=start, covariance=np.empty(0), status=np.empty(0))
    text = "The pin file's start values fit worse than muppy's own, which are used instead."
    inputs.stock.warnings.append(Notice(Code.MUPPET_FILE, text, "pin-start"))
    return None


def fit_as_muppet(inputs: Inputs) -> Fit:
    """A retro script calls once for each last year, and all those calls share one executable."""
    from muppy.methods.catch_at_age.fit import fit_stock

    record = inputs.document.muppet
    near = _pinned(inputs, record) if record and record.start else None
    with inputs.document.locating():
        return fit_stock(inputs.settings, inputs.stock, near=near, padded_to=inputs.last_in_files)
