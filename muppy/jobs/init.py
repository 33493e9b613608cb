"""`muppy init`."""

import json
from importlib.resources import files as package_files
from pathlib import Path

from muppy.errors import InputError
from muppy.formats.json_schema import settings_schema
from muppy.jobs.common import PathLike, Result, finish
from muppy.reporting.panels import Panel

SCHEMA_FILE = "settings.schema.json"


def init(out: PathLike, *, schema_only: bool = False) -> Result:
    """Write a working example into a folder, with the JSON Schema of the settings.

    Args:
        out: The folder.
        schema_only: Whether to write or renew just the schema.

    Returns:
        The names of the files written.

    Raises:
        InputError: The files cannot be written there.
    """
    example = (
        {}
        if schema_only
        else {
            file.name: file.read_bytes() for file in (package_files("muppy") / "example").iterdir()
        }
    )
    for name in example:
        if Path(out, name).exists():
            raise InputError(f"{Path(out, name)} is there already. Choose another folder.")
    files = dict(sorted(example.items())) | {
        SCHEMA_FILE: json.dumps(settings_schema(), indent=1).encode()
    }
    lines = [f"Wrote {', '.join(files)} to {out}."]
    if example:
        lines.append(f"Next: muppy assess {Path(out, 'settings.yaml')}")
    return finish(headline={"files": list(files)}, printed=[Panel("", lines)], out=out, files=files)
