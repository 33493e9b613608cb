"""Files that muppy does not take for settings or a stock, each known by how it begins."""

import re
from pathlib import Path

from muppy.errors import InputError

_HEAD_BYTES = 20_000
_TABLES = (
    "To assess the stock, save its catch, weights, maturity and indices at age as CSV files in "
    "place of those that `muppy init` writes. To give advice from that program's N and F, use "
    "'method: given' (docs/given.md)."
)
_UNPACK = "Unpack it, and name the settings file, or run `muppy convert` on the Lowestoft folder."
_WORKBOOK = "an Excel workbook. Name the settings file, and name the workbook under 'data' there."
_BINARY = {
    rb"PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|xl/).*xl/|\xd0\xcf\x11\xe0": _WORKBOOK,
    rb"PK(\x03\x04|\x05\x06)": f"a zip file. {_UNPACK}",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar": f"an archive. {_UNPACK}",
}
_R_FILE = f"a file of R objects. Write its tables from R. {_TABLES}"
_ASAP = f"an ASAP file, which muppy does not read. {_TABLES}"
_SYNTHESIS = f"a Stock Synthesis file, which muppy does not read. {_TABLES}"
_BY_SUFFIX = dict.fromkeys((".rdata", ".rda", ".rds"), _R_FILE)
_BY_SUFFIX |= dict.fromkeys((".ss", ".ss_new", ".sso"), _SYNTHESIS)
# The comments that each program writes, at the start of a line or after a value.
_TEXT = {
    r"^#\s*ASAP\s+VERSION|^#\s*Number of (Selectivity Blocks|Available Survey Indices)": _ASAP,
    r"^#\s*V3\.[23]\d|#_(StartYr|styr|Nseas|N_Growth_Patterns|Nsubseasons)\b"
    r"|^#C .*(SS_write|r4ss)|^#_?\s*Stock[ _]Synthesis[ _](\(SS|by)": _SYNTHESIS,
    r"^\$(minAge|keyLogFsta)\b": (
        "SAM's model.cfg. Run `muppy convert --method state_space` on the folder of its data."
    ),
}


def refuse_unsupported(path: Path) -> None:
    """Refuse an archive or another program's file. Any other fault is left to its reader.

    Raises:
        InputError: With the name of the format, and the way to get its data in.
    """
    try:
        if not path.is_file():  # a pipe can be read only once
            return
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except (OSError, ValueError):
        return
    suffix = path.suffix.lower()
    found = [_BY_SUFFIX[suffix]] if suffix in _BY_SUFFIX else []
    found += [what for mark, what in _BINARY.items() if re.match(mark, head, re.DOTALL)]
    if suffix not in (".yaml", ".yml"):
        # The marks are ASCII, so without its zeros and its byte order mark any encoding will do.
        text = head.replace(b"\0", b"").decode("ascii", "ignore")
        found += [what for mark, what in _TEXT.items() if re.search(f"(?im){mark}", text)]
    if found:
        raise InputError(f"{path}: this is {found[0]}")


def refuse_unsupported_model(folder: Path) -> None:
    """Refuse a folder without Lowestoft files because of another program's, if it has any."""
    for path in sorted(folder.glob("[!.]*")):
        if path.suffix.lower() not in (".cfg", ".xlsx", ".xls", ".docx"):
            refuse_unsupported(path)
