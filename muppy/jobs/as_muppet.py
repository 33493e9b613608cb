"""`muppy -ind FILE`: a fit that leaves Muppet's files in the working folder, and nothing else."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from muppy.analysis.assessment import Assessment, assessment_of
from muppy.jobs.assess import assessment_panels, headline_of
from muppy.jobs.common import Loaded, Result, checked, finish
from muppy.notices import Notice
from muppy.outputs.folder import Content, write_folder
from muppy.outputs.muppet_files import oldest_age_files, result_files
from muppy.readers.muppet.call import Call
from muppy.readers.stock_reader import inputs_of
from muppy.readers.yaml_files import read_document


def load_call(call: Call) -> Loaded:
    """The inputs, with file names counted from the working folder first."""
    return checked(inputs_of(read_document(call.control, as_muppet=True)))


def finish_call(
    call: Call,
    loaded: Loaded,
    assessment: Assessment,
    more_files: Mapping[str, Content] | None = None,
    more_warnings: Sequence[Notice] = (),
) -> Result:
    """Write what Muppet writes after a fit."""
    fit, files = assessment.fit, result_files(assessment.fit, trusted=True)
    if fit.settings.direction == "forward":
        files |= oldest_age_files(fit)
    write_folder(Path(), {**files, **(more_files or {})}, loaded.inputs.files)
    headline, panels = headline_of(assessment), assessment_panels(assessment)
    warnings = [*call.warnings, *assessment.warnings, *more_warnings]
    return finish(
        None, (), headline, assessment.tables, panels, warnings, fit.converged, gate=loaded.gate
    )


def run_as_muppet(call: Call) -> Result:
    """Fit, and write Muppet's files."""
    loaded = load_call(call)
    return finish_call(call, loaded, assessment_of(loaded.fit()))
