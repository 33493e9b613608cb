"""Which file of a folder or an index holds what."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from muppy import limits
from muppy.errors import InputError, place, some
from muppy.formats.lowestoft.files import LowestoftFile
from muppy.formats.lowestoft.flxsa_control import is_control
from muppy.formats.lowestoft.sam_names import SamName, sam_names
from muppy.notices import Code
from muppy.readers.log import Log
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
# The VPA suite's names for the parts' numbers. As a word among others, "ln" may be anything.
_PART_NAMES = {"ln": "landed numbers", "dn": "discarded numbers"}
_SAM_SPLIT_OF_CATCH = "lf, lw or dw"  # its cn and cw are totals already
LANDED_FRACTION = "landed fraction"
_SAM_SPLIT_ROLES = {"lf": LANDED_FRACTION, "lw": "landed weights", "dw": "discarded weights"}
_PARTS = ("landed numbers", "landed weights", "discarded numbers", "discarded weights")
_OPTIONAL = ("la", "fo", "fn")  # how the VPA suite's names of tonnes and of starting Fs end
_MOST_FILES = 500


class Found(NamedTuple):
    """The files in use, and all that were looked at."""

    tables: dict[str, LowestoftFile]
    tuning: list[LowestoftFile]
    paths: list[Path]
    xsa_control: Path | None
    split: dict[str, LowestoftFile]  # those that tell landings from discards, by role
    sums: list[Path]  # SAM's catch of some fleets together, which is never used


class _Claim(NamedTuple):
    """A file's role. A usual name comes before a content code, which is often wrong."""

    role: str
    certainty: int  # as a SamName's, and 0 for a content code
    file: LowestoftFile


def index_entries(path: Path) -> list[tuple[int, str]]:
    """The line and name of each file that an index file lists; none if it is no index file."""
    text = read_text(path, limits.SETTINGS_BYTES).split("\n")
    lines = [(n, line.split("#")[0].strip(' \t,;"')) for n, line in enumerate(text, start=1)]
    filled = [entry for entry in lines if entry[1]]
    numbers = [n for n, (_, line) in enumerate(filled) if re.match(r"[-.\d]+([\s,;]|$)", line)]
    count = next((n for n in numbers if filled[n][1].isdecimal()), len(filled))
    is_index = count <= 2 and count == numbers[-1] if numbers else False
    return filled[count + 1 :] if is_index and filled[count][0] > 1 else []


def folder_of(source: Path) -> Path:
    """A folder itself, or that of an index file."""
    return source if source.is_dir() else source.parent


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
        if re.match(r"\*+(\s|$)", name):  # the VPA suite's mark of a file that is not given
            continue
        path = index.parent / name[:255].replace("\\", "/")
        if not path.is_file() and path.name.lower() not in beside:
            raise InputError(f"{place(index, line)}: no file {path}. Correct or remove the line.")
        paths.append(path if path.is_file() else beside[path.name.lower()])
    return list(dict.fromkeys(paths))


def _role_by_name(path: Path, sam: SamName | None) -> tuple[str | None, int]:
    """The role that a name gives, and how certainly."""
    stem = path.stem.lower()
    if stem.endswith(("fleet", "fleets", "tun", "tuning")):
        return TUNING, 3
    for role, (_, name) in _ROLES.items():
        if re.search(f"{name}(?![a-z])", stem):
            return role, 3 if stem.endswith(name) else 1
    if sam is None:
        return None, 0
    if sam.name in _PART_NAMES:
        return (_PART_NAMES[sam.name], sam.certainty) if sam.certainty > 1 else (None, 0)
    role = SAM_NAMES.get(sam.name, _SAM_SPLIT_OF_CATCH)
    return role if sam.fleet is None else role.replace("total", f"fleet {sam.fleet}"), sam.certainty


def _claim(path: Path, sam: SamName | None, is_needed: bool) -> _Claim | None:
    role, certainty = _role_by_name(path, sam) if _is_text(path) else (None, 0)
    if role == _SAM_SPLIT_OF_CATCH or (sam and sam.is_sum):
        return None
    try:
        file = LowestoftFile(path)
    except InputError:
        if certainty > 1 or is_needed:
            raise
        return None
    if file.is_tuning:
        return _Claim(TUNING, certainty, file)
    if role and (certainty > 1 or (file.has_header and role != TUNING) or role.startswith("fleet")):
        return _Claim(role, certainty, file)
    if is_needed and not file.content_code:
        file.table("", Log())  # says what is wrong with its header
    by_code = (
        _Claim(coded_role, 0, file)
        for coded_role, (code, _) in _ROLES.items()
        if code == file.content_code
    )
    return next(by_code, None)


def _sound_claim(path: Path, sam: SamName | None, is_listed: bool, log: Log) -> _Claim | None:
    """A file's claim. The stock can do without its tonnes, so a fault there is only warned of."""
    role = _role_by_name(path, sam)[0]
    try:
        if (claim := _claim(path, sam, is_listed)) and (role := claim.role).endswith("tonnes"):
            claim.file.table("landings", Log())
    except InputError as error:
        if not (role.endswith("tonnes") if role else path.stem.lower().endswith(_OPTIONAL)):
            raise
        log.warn(Code.DATA_LEFT_OUT, f"{path.name} is left out, as it cannot be read. {error}")
        return None
    return claim


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in ("", ".dat", ".txt", ".csv")


def _best(claims: list[_Claim]) -> LowestoftFile:
    """The one file of a role."""
    best, *others = sorted(claims, key=lambda claim: -claim.certainty)
    if others and others[0].certainty == best.certainty:
        fleets = (
            " Name the catch of fleets cn_1.dat, cn_2.dat and so on."
            if "numbers" in best.role
            else ""
        )
        raise InputError(
            f"{best.file.path} and {others[0].file.path} both hold the "
            f"{best.role.replace('_', ' ')}. Correct a name or a content code, or move one of them "
            f"away.{fleets}"
        )
    return best.file


def find_files(source: Path, log: Log, for_xsa: bool = False) -> Found:
    """Work out which file holds what, from names and content codes.

    Args:
        source: A folder; or an index file, beside which tuning files are looked for too.
        log: Gets a warning for each file that is at fault but can be done without.
        for_xsa: Whether FLXSA's control values are wanted.

    Raises:
        InputError: If a file that is listed or plainly named cannot be read, or two hold the same.
    """
    beside = _files_in(folder_of(source))
    paths = beside if source.is_dir() else _listed(source)
    names = sam_names([path for path in {*paths, *beside} if _is_text(path)])
    opened = {path: _sound_claim(path, names.get(path), not source.is_dir(), log) for path in paths}
    if not any(claim and claim.role == TUNING for claim in opened.values()):
        for path in sorted(set(beside) - {*opened, source}):
            role, certainty = _role_by_name(path, names.get(path))
            found = (
                _claim(path, names.get(path), False) if role == TUNING or certainty < 2 else None
            )
            if found and found.role == TUNING:
                opened[path] = found
                log.notes.append(f"{path} is not in the index, and is taken as the tuning file")
    claims = [claim for _, claim in sorted(opened.items()) if claim]
    tuning = [claim.file for claim in claims if claim.role == TUNING]
    roles = dict.fromkeys(claim.role for claim in claims if claim.role != TUNING)
    tables = {role: _best([claim for claim in claims if claim.role == role]) for role in roles}
    _demote_landings(tables)
    named = _sams_split_files({path: names[path] for path in paths if path in names}, log)
    _prefer_parts(tables, named)
    split = _split_files(tables, named)
    _drop_parts(tables, log)
    control = next(filter(is_control, beside), None) if for_xsa else None
    sums = [path for path in paths if (sam := names.get(path)) and sam.is_sum and sam.name == "cn"]
    for path in sums:
        log.warn(
            Code.DATA_LEFT_OUT,
            f"{path} is left out: muppy fits no sum of fleets. Share its catch among the fleets' "
            "files; or, if it is the whole catch of all years, name it cn.dat.",
        )
    return Found(tables, tuning, [source, *opened, *filter(None, [control])], control, split, sums)


def name_unused(source: Path, found: Found, used: Iterable[Path | str | None], log: Log) -> None:
    """Name all that is in the folder or the index, and gave nothing to the stock.

    Args:
        source: The folder or index file.
        found: Its files. Those of tuning and of XSA's control are used wherever they are found.
        used: The others that were read into the stock.
        log: Gets the note.
    """
    taken = [source, found.xsa_control, *(file.path for file in found.tuning), *used]
    known = {Path(path).resolve() for path in taken if path}
    known |= {path.parent for path in known}
    there = {*found.paths, *folder_of(source).glob("[!.]*")}
    unused = sorted(path for path in there if path.resolve() not in known)
    if names := [f"{path.name}/" if path.is_dir() else path.name for path in unused]:
        log.notes.append(f"Not used: {'; '.join(names)}")


def _sams_split_files(names: dict[Path, SamName], log: Log) -> dict[str, LowestoftFile]:
    """The files lf, lw and dw, by role."""
    claims: dict[str, list[_Claim]] = {}
    try:
        for path, sam in sorted(names.items(), key=lambda item: (-item[1].certainty, item[0])):
            if _role_by_name(path, sam)[0] == _SAM_SPLIT_OF_CATCH and not sam.is_sum:
                role, file = _SAM_SPLIT_ROLES[sam.name], LowestoftFile(path)
                rivals = claims.setdefault(role, [])
                # Each fleet may have a copy of one table.
                if not any(file.rows[1:] == rival.file.rows[1:] for rival in rivals):
                    rivals.append(_Claim(role, sam.certainty, file))
        return {role: _best(rivals) for role, rivals in claims.items()}
    except InputError as error:
        log.warn(Code.DATA_LEFT_OUT, f"Landings and discards are not kept apart. {error}")
        return {}


def _prefer_parts(tables: dict[str, LowestoftFile], named: dict[str, LowestoftFile]) -> None:
    """Where the total lacks its numbers or its weights, the catch is made of its parts."""
    weights = {role: file for role, file in named.items() if role != LANDED_FRACTION}
    if "total weights" not in tables and {*tables, *weights}.issuperset(_PARTS):
        tables.pop("total numbers", None)
    if "landed numbers" in tables and "total numbers" not in tables:
        tables |= weights


def _split_files(
    tables: dict[str, LowestoftFile], named: dict[str, LowestoftFile]
) -> dict[str, LowestoftFile]:
    """The landed fraction or else the parts' numbers, with the parts' weights; or nothing."""
    parts = {role: tables[role] for role in _PARTS if role in tables}
    if LANDED_FRACTION in named:
        # Without a file of the total's weights, one with the code of the landings' stands for it.
        has_total = "total weights" in tables
        return {role: parts[role] for role in parts if has_total and "weights" in role} | named
    if "discarded numbers" in tables or {"total numbers", "landed numbers"} <= tables.keys():
        return parts | named
    return {}


def _drop_parts(tables: dict[str, LowestoftFile], log: Log) -> None:
    """Where the total catch has files, those of its parts are not needed."""
    if not {"total numbers", "total weights"} <= tables.keys():
        return
    total = tables["total numbers"]
    for role in [role for role in tables if re.match(r"(?!total).* (numbers|weights)", role)]:
        part = tables.pop(role)
        if re.match(r"fleet.*numbers", role):
            years_of_fleet, all_fleets = (
                file.table("catch", Log()).years for file in (part, total)
            )
            if lacking := sorted(set(years_of_fleet) - set(all_fleets)):
                log.warn(
                    Code.DATA_LEFT_OUT,
                    f"{total.path} is taken as the catch of all fleets, but lacks years that they "
                    f"have: {some(list(map(str, lacking)))}. Add them, or move it away.",
                )


def _demote_landings(tables: dict[str, LowestoftFile]) -> None:
    """A canum with the code of landings holds just those, if discards are all that is beside it."""
    total = tables.get("total numbers")
    if total is None or "canum" not in total.path.stem.lower() or total.content_code != 2:
        return
    if "discarded numbers" in tables and "landed numbers" not in tables:
        for kind in ("tonnes", "numbers", "weights"):
            if f"total {kind}" in tables:
                tables[f"landed {kind}"] = tables.pop(f"total {kind}")
