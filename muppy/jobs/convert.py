"""`muppy convert`: between muppy's files and other programs'."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from muppy.errors import InputError
from muppy.jobs.common import PathLike, Result, finish, load
from muppy.notices import Code, Gate, Notice
from muppy.outputs.folder import write_folder
from muppy.outputs.from_lowestoft import files_from_lowestoft
from muppy.outputs.from_muppet import SETTINGS_FILE, files_from_muppet
from muppy.outputs.panels import Panel
from muppy.outputs.to_lowestoft import left_behind, lowestoft_files
from muppy.readers.log import Log
from muppy.readers.lowestoft.folder import index_entries
from muppy.readers.lowestoft.stock import read_lowestoft


def _finish(
    out: Path, inputs: Sequence[Path], files: Mapping[str, str], log: Log, gate: Gate
) -> Result:
    settings = str(out / SETTINGS_FILE) if SETTINGS_FILE in files else None
    panels = [Panel("Written", lines=[str(out / name) for name in files])]
    if log.notes:
        panels.append(Panel("Notes", lines=[f"{note}." for note in log.notes]))
    if settings:
        panels.append(Panel("", lines=[f"Next: muppy assess {settings}"]))
    headline = {"settings": settings, "files": list(files), "notes": log.notes}
    return finish(out, inputs, headline, {}, panels, log.warnings, files=files, gate=gate)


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


def convert(
    source: PathLike,
    *,
    out: PathLike,
    overrides: Sequence[str] = (),
    to: str = "yaml",
    strict: bool = False,
) -> Result:
    """Write Muppet or Lowestoft files as "yaml" and CSV, or any settings' data as "lowestoft".

    `source` is a control file, a settings file, or a Lowestoft folder or index file.
    """
    source, out, log = Path(source), Path(out), Log()
    if to not in ("yaml", "lowestoft"):
        raise InputError(f"--to {to}: choose yaml or lowestoft.")
    if to == "yaml" and (source.is_dir() or index_entries(source)):
        stock = read_lowestoft(source, log)
        files = files_from_lowestoft(stock, source, overrides, log)
        _check(files, out, log)
        return _finish(out, stock.paths, files, log, Gate(strict=strict))
    loaded = load(source, overrides, out, strict)
    settings, data = loaded.inputs.settings, loaded.inputs.stock
    if to == "lowestoft":
        files, warnings = lowestoft_files(settings, data), left_behind(settings, data)
    elif settings.data.layout == "muppet":
        files, warnings = (
            files_from_muppet(loaded.inputs, source.name),
            loaded.problem.slip_warnings(),
        )
    else:
        raise InputError(f"{source}: these are muppy's own settings. For SAM, add --to lowestoft.")
    return _finish(
        out, loaded.inputs.files, files, Log(warnings=data.warnings + warnings), loaded.gate
    )
