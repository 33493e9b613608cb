"""`muppy convert`: other programs' files to muppy's."""

from collections.abc import Sequence
from pathlib import Path

from muppy.errors import InputError
from muppy.jobs.common import PathLike, Result, finish, load
from muppy.outputs.converted import SETTINGS_FILE, converted_files
from muppy.outputs.panels import Panel


def convert(source: PathLike, *, out: PathLike, overrides: Sequence[str] = ()) -> Result:
    """Write a Muppet control file as YAML settings and CSV data."""
    loaded = load(source, overrides, out)
    if loaded.inputs.settings.data.layout != "muppet":
        raise InputError(f"{source}: these are muppy's own settings already.")
    files = converted_files(loaded.inputs, Path(source).name)
    path = Path(out, SETTINGS_FILE)
    panel = Panel(
        "Converted",
        lines=[*(f"Wrote {Path(out, name)}" for name in files), f"Next: muppy assess {path}"],
    )
    warnings = loaded.inputs.stock.warnings + loaded.problem.slip_warnings()
    return finish(
        out,
        loaded.inputs.files,
        {"settings": str(path), "files": list(files)},
        {},
        [panel],
        warnings,
        files=files,
    )
