"""`muppy convert`: between muppy's files and other programs'."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from muppy.checks.unused_settings import removable_keys
from muppy.errors import InputError, nearest
from muppy.formats.converted import SETTINGS_FILE, Converted
from muppy.formats.documents import read_inputs
from muppy.formats.lowestoft.folder import index_entries
from muppy.formats.lowestoft.stock import LowestoftStock, read_lowestoft
from muppy.formats.lowestoft.to_yaml import (
    files_from_lowestoft,
    given_keys,
    given_method,
    given_units,
)
from muppy.formats.lowestoft.writer import left_behind, lowestoft_files
from muppy.formats.muppet.to_yaml import files_from_muppet
from muppy.formats.sam.data import read_sam_data
from muppy.formats.sam.to_yaml import files_from_sam
from muppy.formats.sam.words import SAMS_METHOD
from muppy.formats.sam.writer import sam_files
from muppy.formats.unsupported import refuse_unsupported
from muppy.jobs.common import PathLike, Result, finish, load
from muppy.methods import METHODS
from muppy.notices import Code, Gate, Notice
from muppy.readers.log import Log
from muppy.readers.overrides import Overrides, SettingsLike, as_options
from muppy.readers.unread import account_for_encodings
from muppy.reporting.panels import Panel, Printed
from muppy.reporting.quantities import QUANTITIES, Quantity
from muppy.reporting.table import Column, Table
from muppy.rounding import Rounding
from muppy.runs.folder import write_folder
from muppy.runs.provenance import Work

_YEARS_ABREAST = 4
_TONNES = Quantity("Tonnes", "", Rounding(0, grouped=True, missing="-"))


def _catch_table(stock: LowestoftStock) -> Table:
    """The catch that the units imply, which anyone who knows the stock can check at a glance."""
    units, rows, columns = stock.units, -(-len(stock.years) // _YEARS_ABREAST), []
    for first in range(0, len(stock.years), rows):
        for quantity, values in ((QUANTITIES["year"], stock.years), (_TONNES, stock.catch_tonnes)):
            columns.append(Column(quantity, [*values[first:], *[None] * rows][:rows]))
    line = f"With units.numbers={units.numbers} and units.weight={units.weight}."
    return Table("Catch times weight", columns, [line])


def _finish(
    out: Path,
    inputs: Sequence[Path],
    files: Mapping[str, str],
    log: Log,
    gate: Gate,
    stock: LowestoftStock | None = None,
) -> Result:
    settings = str(out / SETTINGS_FILE) if SETTINGS_FILE in files else None
    printed: list[Printed] = [Panel("Written", lines=[str(out / name) for name in files])]
    headline: dict[str, Any] = {"settings": settings, "files": list(files), "notes": log.notes}
    if stock:
        printed.append(_catch_table(stock))
        headline["units"] = stock.units.model_dump()
        headline["catch_tonnes"] = dict(zip(map(str, stock.years), stock.catch_tonnes, strict=True))
    if log.notes:
        printed.append(Panel("Notes", lines=[f"{note}." for note in log.notes]))
    if settings:
        printed.append(Panel("", lines=[f"Next: muppy assess {settings}"]))
    return finish(
        headline=headline,
        printed=printed,
        warnings=log.warnings,
        out=out,
        files=files,
        inputs=inputs,
        gate=gate,
        work=Work("convert"),
    )


def _without_unused_keys(converted: Converted, overrides: Sequence[str]) -> dict[str, str]:
    """The files, with no key that has no effect. Those from `--set` and accepted ones stay."""
    with TemporaryDirectory() as name:
        write_folder(Path(name), converted.files)
        try:
            inputs = read_inputs(Path(name, SETTINGS_FILE))
            given = given_keys(overrides).origins
            unused = removable_keys(inputs.settings, inputs.stock)
            accepted = inputs.settings.accept_warnings
            unused = [
                key
                for key in unused
                if tuple(map(str, key)) not in given
                and f"{Code.UNUSED_SETTING}:{'.'.join(map(str, key))}" not in accepted
            ]
            return converted.without(unused, inputs.document.values).files
        except InputError:  # they are written all the same, to be mended
            return converted.files


def _check(files: Mapping[str, str], out: Path, log: Log) -> None:
    """Read the new files back. They are written whatever is found, so that they can be mended."""
    with TemporaryDirectory() as name:
        write_folder(Path(name), files)
        try:
            findings = load(Path(name, SETTINGS_FILE), ()).inputs.stock.warnings
        except InputError as error:
            findings = [
                Notice(
                    Code.WILL_BE_REFUSED,
                    f"`muppy assess` will refuse the files until this is mended: {error}",
                )
            ]
    log.warnings += [finding.reworded(finding.replace(name, str(out))) for finding in findings]


def _with_method(method: str, overrides: Sequence[str], to: str) -> list[str]:
    if to != "yaml":
        raise InputError(f"--method chooses settings, and --to {to} writes none. Leave one out.")
    if method.lower() not in METHODS:
        raise InputError(f"--method {method}: there is no such method. {nearest(method, METHODS)}")
    overrides = [f"method={method}", *overrides]
    if given_method(overrides) != method.lower():
        raise InputError(f"--method {method} and --set method= disagree. Leave one out.")
    return overrides


def _from_lowestoft(
    source: Path, overrides: Sequence[str], log: Log
) -> tuple[LowestoftStock, Converted]:
    method, units = given_method(overrides), given_units(overrides)
    if method == SAMS_METHOD:
        data = read_sam_data(source, units, log)
        return data.stock, files_from_sam(data, overrides, log)
    stock = read_lowestoft(source, units, log, for_xsa=method == "xsa")
    return stock, files_from_lowestoft(stock, source, overrides, log)


def convert(
    source: SettingsLike,
    *,
    out: PathLike,
    overrides: Overrides = (),
    to: str = "yaml",
    strict: bool = False,
    method: str | None = None,
) -> Result:
    """Write another program's files as muppy's, or an assessment's data as Lowestoft files.

    Args:
        source: A Lowestoft folder or index file, a Muppet control file, or muppy's settings.
        out: The folder to write to.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        to: "yaml" for settings and CSV files, or "lowestoft".
        strict: Whether a warning that is not accepted stops the job.
        method: The method that the new settings are for, if not the default.

    Returns:
        The names of the files written, and notes on what was changed or left behind.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    path = None if isinstance(source, Mapping) else Path(source)
    out, log = Path(out), Log()
    overrides = as_options(overrides)
    if to not in ("yaml", "lowestoft"):
        raise InputError(f"--to {to}: choose yaml or lowestoft.")
    if method is not None:
        overrides = _with_method(method, overrides, to)
    if path:
        refuse_unsupported(path)
    if to == "yaml" and path and (path.is_dir() or index_entries(path)):
        stock, converted = _from_lowestoft(path, overrides, log)
        account_for_encodings(stock.paths, log)
        files = _without_unused_keys(converted, overrides)
        _check(files, out, log)
        return _finish(
            out, stock.paths, files, log, Gate(converted.settings.accept_warnings, strict), stock
        )
    loaded = load(source, overrides, out, strict)
    settings, data = loaded.inputs.settings, loaded.inputs.stock
    if to == "lowestoft" and settings.method == SAMS_METHOD:
        files, warnings = sam_files(settings, data)
    elif to == "lowestoft":
        files, warnings = lowestoft_files(settings, data), left_behind(settings, data)
    elif path and settings.data.layout == "muppet":
        files, warnings = (
            _without_unused_keys(files_from_muppet(loaded.inputs, path.name), overrides),
            list(loaded.plan.warnings),
        )
    else:
        place = loaded.inputs.document.origin(()).place
        raise InputError(f"{place}: these are muppy's own settings. For SAM, add --to lowestoft.")
    return _finish(
        out, loaded.inputs.files, files, Log(warnings=data.warnings + warnings), loaded.gate
    )
