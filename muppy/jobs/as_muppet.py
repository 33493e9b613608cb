"""`muppy -ind FILE`: a fit that leaves Muppet's files in the working folder, and nothing else."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from muppy.advice.assessment import Assessment, assessment_of
from muppy.errors import InputError
from muppy.estimate import Estimate
from muppy.formats.documents import inputs_of, read_document
from muppy.formats.muppet.admb_files import COR_FILE, PAR_FILE, STD_FILE, error_files, par_text
from muppy.formats.muppet.call import DEFAULT_CONTROL, Call, read_call, split_overrides
from muppy.formats.muppet.control import is_forward
from muppy.formats.muppet.finder import Finder
from muppy.formats.muppet.fitting import as_fit, estimated_names, fit_as_muppet, record_for
from muppy.formats.muppet.output_file import affixes_of
from muppy.formats.muppet.parameters import MuppetParameters, record_of
from muppy.formats.muppet.pin import PIN_FILE, apply_pin, take_start
from muppy.formats.muppet.report_file import REP_FILE, TAGS_FILE, report_files
from muppy.formats.muppet.result_files import (
    OLDEST_FILES,
    TABLE_FILES,
    oldest_age_files,
    result_files,
)
from muppy.formats.muppet.stale_files import is_among, mark_stale, stale_text
from muppy.jobs.assess import headline_of
from muppy.jobs.common import Loaded, Result, checked, finish
from muppy.notices import Code, Notice
from muppy.readers.stock_reader import Inputs
from muppy.readers.yaml_files import with_overrides
from muppy.reporting.results.assessment import assessment_results
from muppy.runs.folder import Content, write_folder
from muppy.runs.lock import locked
from muppy.settings.assessment import Settings
from muppy.settings.document import Document


class _Called(Loaded):
    """Inputs that came by Muppet's own call."""

    def fit(self) -> Estimate:
        """From any pin file, on shapes that serve every last year."""
        return fit_as_muppet(self.inputs)


def load_call(call: Call) -> Loaded:
    """The inputs, with file names counted from the working folder first."""
    document, pin = read_document(call.control, as_muppet=True), call.pin
    if (record := document.muppet) and (pin or record.pin_switch):
        finder, name = Finder(call.control, as_muppet=True), str(pin or PIN_FILE)
        pin = (finder.folder_of(name) or Path()) / name
        apply_pin(document, record, pin)
        document.warnings += finder.warnings
    inputs = inputs_of(with_overrides(document, call.overrides) if call.overrides else document)
    loaded = _Called(*checked(inputs))
    if record and call.overrides and not _keeps_parameters(document, inputs):
        record = None
    if record is None:
        record = record_for(inputs)
        if pin:  # only its start values: the settings have the fixed ones
            inputs.stock.warnings.extend(take_start(record, pin))
    inputs.document.muppet = record
    return loaded


def _keeps_parameters(unchanged: Document, inputs: Inputs) -> bool:
    """Whether a control file's list of parameters, which muppet.par follows, holds after --set."""
    try:
        return estimated_names(inputs_of(unchanged)) == estimated_names(inputs)
    except InputError:
        return False


def _inputs(call: Call, loaded: Loaded | None) -> list[Path]:
    """The files that must stay. As in ADMB, `-ainp muppet.par` gives way to the new muppet.par."""
    files = [call.control, *(loaded.inputs.files if loaded else ())]
    if call.pin:
        files.append(call.pin)
    return [path for path in files if path == call.control or not is_among(path, [Path(PAR_FILE)])]


def _names(call: Call, loaded: Loaded | None) -> list[str]:
    """The files that a script expects of this call, as far as its inputs can be read."""
    affixes, forward = ("", ""), False
    try:
        document = None if loaded else read_document(call.control, as_muppet=True)
        document = document and with_overrides(document, call.overrides)
        settings = document.validate(Settings) if document else loaded and loaded.inputs.settings
    except (InputError, OSError):
        settings = None
    if settings:
        affixes = settings.muppet_tables.affixes(with_folders=True)
        forward = settings.direction == "forward"
    else:
        with suppress(InputError, OSError):
            forward = is_forward(call.control)
        with suppress(InputError, OSError):
            affixes = affixes_of(call.control)
    tables = [stem.join(affixes) for stem in TABLE_FILES]
    oldest = OLDEST_FILES if forward else ()
    return [PAR_FILE, STD_FILE, COR_FILE, REP_FILE, TAGS_FILE, *tables, *oldest]


@contextmanager
def replacing_results(call: Call) -> Iterator[Loaded]:
    """The inputs, for a run after which no earlier result stands under the name of a new one.

    Scripts ignore the exit status and read on. So the earlier files are renamed before the fit,
    which holds even if the process is killed, and are removed once new ones have their place.
    """
    loaded, moved = None, dict[Path, Path]()
    try:
        loaded = load_call(call)
        moved = mark_stale(_names(call, loaded), _inputs(call, loaded))
        unwritten = [STD_FILE, COR_FILE] if not call.hessian else []
        unwritten += [TAGS_FILE] if loaded.stock.tags is None else []
        if left := {old: new for old, new in moved.items() if str(old) in unwritten}:
            loaded.inputs.stock.warnings.append(Notice(Code.SET_ASIDE, stale_text(left)))
        yield loaded
    except BaseException as error:
        moved = moved or mark_stale(_names(call, loaded), _inputs(call, loaded))
        if moved and isinstance(error, InputError):
            raise InputError(f"{error} {stale_text(moved)}") from None
        if moved:
            print(f"muppy: warning: {stale_text(moved)} [{Code.SET_ASIDE}]", file=sys.stderr)
        raise
    for old, new in moved.items():
        if old.exists():
            new.unlink(missing_ok=True)


def call_of(arguments: Sequence[str]) -> Call:
    """A command line. One that is refused leaves no earlier fit to be read as its own either."""
    try:
        return read_call(arguments)
    except InputError as error:
        named = [Path(word) for flag, word in pairwise(arguments) if flag == "-ind"]
        control = named[0] if named else Path(DEFAULT_CONTROL)
        call = Call(control, overrides=split_overrides(arguments)[0])
        moved = {} if "-mceval" in arguments else mark_stale(_names(call, None), [call.control])
        raise InputError(f"{error} {stale_text(moved)}" if moved else error) from None


def finish_call(
    call: Call,
    loaded: Loaded,
    assessment: Assessment,
    more_files: Mapping[str, Content] | None = None,
    more_warnings: Sequence[Notice] = (),
) -> Result:
    """Write what Muppet writes after a fit."""
    fit = as_fit(assessment.fit)
    files = result_files(fit, trusted=True)
    record = loaded.inputs.document.muppet or record_of(fit.problem)
    with np.errstate(all="ignore"):  # an unconverged fit still gets its files
        parameters = MuppetParameters(fit.problem, record)
        files |= {PAR_FILE: par_text(fit, parameters), **report_files(fit, record.survey_weight)}
        if call.hessian:
            files |= error_files(fit, parameters)
    if fit.settings.direction == "forward":
        files |= oldest_age_files(fit)
    with locked(Path()):
        write_folder(Path(), {**files, **(more_files or {})}, _inputs(call, loaded))
    return finish(
        headline=headline_of(assessment),
        printed=assessment_results(assessment),
        tables=assessment.tables,
        warnings=[*call.warnings, *assessment.warnings, *more_warnings],
        converged=fit.converged,
        gate=loaded.gate,
    )


def run_as_muppet(call: Call) -> Result:
    """Fit, and write Muppet's files."""
    with replacing_results(call) as loaded:
        return finish_call(call, loaded, assessment_of(loaded.fit()))
