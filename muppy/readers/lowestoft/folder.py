"""Which file of a folder or an index holds what."""

import re
from pathlib import Path
from typing import NamedTuple

from muppy import limits
from muppy.errors import InputError, place, some
from muppy.readers.log import Log
from muppy.readers.lowestoft.files import LowestoftFile
from muppy.readers.text import read_text

# Each role's content code, and the name that its file traditionally ends in.
_ROLES = {
    "landed tonnes": (1, "laton"),
    "landed numbers": (2, "lanum"),
    "landed weights": (3, "wela"),
    "stock_weights": (4, "west"),
    "natural_mortality": (5, "natmor"),
    "maturity": (6, "matprop"),
    "f_before_spawning": (7, "fprop"),
    "m_before_spawning": (8, "mprop"),
    "discarded tonnes": (21, "diton"),
    "discarded numbers": (22, "dinum"),
    "discarded weights": (23, "wedi"),
    "total tonnes": (24, "caton"),
    "total numbers": (25, "canum"),
    "total weights": (26, "weca"),
}
TUNING = "tuning"
SAM_NAMES = {
    "cn": "total numbers",
    "cw": "total weights",
    "sw": "stock_weights",
    "mo": "maturity",
    "nm": "natural_mortality",
    "pf": "f_before_spawning",
    "pm": "m_before_spawning",
    "survey": TUNING,
}
_SAM_SPLIT_OF_CATCH = ("lf", "lw", "dw")  # its cn and cw are totals already
_MOST_FILES = 500


class Found(NamedTuple):
    """The files in use, and all that were looked at."""

    tables: dict[str, LowestoftFile]
    tuning: list[LowestoftFile]
    paths: list[Path]


def index_entries(path: Path) -> list[tuple[int, str]]:
    """The line and name of each file that an index file lists; none if it is no index file."""
    text = read_text(path, limits.SETTINGS_BYTES).split("\n")
    lines = [(n, line.split("#")[0].strip(' \t,;"')) for n, line in enumerate(text, start=1)]
    filled = [entry for entry in lines if entry[1]]
    numbers = [n for n, (_, line) in enumerate(filled) if re.match(r"[-.\d]+([\s,;]|$)", line)]
    count = next((n for n in numbers if filled[n][1].isdecimal()), len(filled))
    is_index = count <= 2 and count == numbers[-1] if numbers else False
    return filled[count + 1 :] if is_index and filled[count][0] > 1 else []


def _files_in(folder: Path) -> list[Path]:
    try:
        paths = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None
    if len(paths) > _MOST_FILES:
        raise InputError(f"{folder}: over {_MOST_FILES} files. Give the stock a folder of its own.")
    return paths


def _listed(index: Path) -> list[Path]:
    """Names were often typed on DOS, with another letter case and a folder long gone."""
    beside = {path.name.lower(): path for path in _files_in(index.parent)}
    paths = []
    for line, name in index_entries(index):
        path = index.parent / name[:255].replace("\\", "/")
        if not path.is_file() and path.name.lower() not in beside:
            raise InputError(f"{place(index, line)}: no file {path}. Correct or remove the line.")
        paths.append(path if path.is_file() else beside[path.name.lower()])
    return list(dict.fromkeys(paths))


def _role_by_name(path: Path) -> str | None:
    stem = path.stem.lower()
    traditional = (role for role, (_, name) in _ROLES.items() if stem.endswith(name))
    if path.suffix.lower() not in ("", ".dat", ".txt", ".csv"):
        return None
    if stem.endswith(("fleet", "fleets", "tun", "tuning")):
        return TUNING
    return SAM_NAMES.get(stem) or next(traditional, None)


def _opened(path: Path, is_needed: bool) -> tuple[str | None, LowestoftFile | None]:
    """A file's role: by its name if that is a usual one, since content codes are often wrong."""
    role = _role_by_name(path)
    if path.stem.lower() in _SAM_SPLIT_OF_CATCH:
        return None, None
    try:
        file = LowestoftFile(path)
    except InputError:
        if role or is_needed:
            raise
        return None, None
    by_code = next((own for own, (code, _) in _ROLES.items() if code == file.content_code), None)
    if is_needed and not (role or file.is_tuning or file.content_code):
        file.table("", Log())  # says what is wrong with its header
    return TUNING if file.is_tuning else role or by_code, file


def find_files(source: Path, log: Log) -> Found:
    """The files of a folder, or those of an index file and the tuning files beside it."""
    folder = source if source.is_dir() else source.parent
    paths = _files_in(source) if source.is_dir() else _listed(source)
    opened = {path: _opened(path, is_needed=not source.is_dir()) for path in paths}
    if not any(role == TUNING for role, _ in opened.values()):
        for path in set(_files_in(folder)) - {*opened, source}:
            if _role_by_name(path) in (None, TUNING) and (own := _opened(path, False))[0] == TUNING:
                opened[path] = own
                log.notes.append(f"{path} is not in the index, and is taken as the tuning file")
    found = Found({}, [], [source, *opened])
    for path, (role, file) in sorted(opened.items()):
        if file is None or role is None:
            continue
        if role == TUNING:
            found.tuning.append(file)
        elif (rival := found.tables.setdefault(role, file)) is not file:
            # A file with a usual name comes before one that only has the code.
            if bool(_role_by_name(path)) == bool(_role_by_name(rival.path)):
                raise InputError(
                    f"{rival.path} and {path} both hold the {role.replace('_', ' ')}. Correct a "
                    "content code, or move one of them away."
                )
            found.tables[role] = file if _role_by_name(path) else rival
    _demote_landings(found.tables)
    if {"total numbers", "total weights"} <= found.tables.keys():
        for role in ("landed numbers", "landed weights", "discarded numbers", "discarded weights"):
            found.tables.pop(role, None)
    used = {file.path for file in (*found.tables.values(), *found.tuning)}
    if unused := [path.name for path in opened if path not in used]:
        log.notes.append(f"Not used: {some(unused, 20)}")
    return found


def _demote_landings(tables: dict[str, LowestoftFile]) -> None:
    """A canum with the code of landings holds just those, if discards are all that is beside it."""
    total = tables.get("total numbers")
    if total is None or total.path.stem.lower() in SAM_NAMES or total.content_code != 2:
        return
    if "discarded numbers" in tables and "landed numbers" not in tables:
        for kind in ("tonnes", "numbers", "weights"):
            if f"total {kind}" in tables:
                tables[f"landed {kind}"] = tables.pop(f"total {kind}")
