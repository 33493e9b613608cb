"""Keeping a folder true: what no longer belongs to its fit and rule is moved aside, never lost."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from muppy.errors import some
from muppy.notices import Code, Notice
from muppy.runs.draws_file import DRAWS_FILE
from muppy.runs.folder import Content, as_bytes, write_folder
from muppy.runs.provenance import (
    FIT,
    LISTS,
    REPORT_FILES,
    Work,
    difference,
    file_digest,
    list_name,
    list_text,
    works_in,
)

ASIDE = "set-aside"
NOT_CURRENT = "NOT-CURRENT.txt"
_LEADING = ("assess", "forecast", "vpa")  # they write the summary, and so say what is current
_LONG = ("simulate", "sample", "draws")
_MUPPET_FILE = r"resultsby(year|yearandage|age)|[a-z0-9]+\.mcmc"


def set_aside_folders(folder: Path) -> list[Path]:
    """The newest first."""
    numbered = (path for path in folder.glob(f"{ASIDE}/*") if path.name.isdecimal())
    return sorted(numbered, key=lambda path: -int(path.name))


def places_of(folder: Path, name: str) -> list[Path]:
    """A file of a folder, and then its earlier forms that were set aside; or where it should be."""
    paths = [place / name for place in (folder, *set_aside_folders(folder))]
    return [path for path in paths if path.is_file()] or paths[:1]


def _is_named_by_user(name: str) -> bool:
    """A prefix or suffix on Muppet's files is how scripts keep several runs in one folder."""
    return bool(re.search(_MUPPET_FILE, name)) and not re.fullmatch(_MUPPET_FILE, name)


def _digest_of(content: Content) -> str | None:
    """None for text in pieces, which is too long to hold."""
    if isinstance(content, str | bytes):
        return hashlib.sha256(as_bytes(content)).hexdigest()
    return None


def _parts(work: Work) -> list[Work]:
    """Draws outlast the rule that they were made for, and a report outlasts an equal assessment."""
    parts: dict[str, dict[str, str | None]] = {work.job: {}}
    for name, digest in work.files.items():
        job = "report" if name in REPORT_FILES or name.startswith("figures/") else work.job
        parts.setdefault("draws" if name == DRAWS_FILE else job, {})[name] = digest
    return [
        Work(job, {FIT: work.basis[FIT]} if job == "draws" else work.basis, work.runs, files)
        for job, files in parts.items()
    ]


class Update:
    """One job's files going into a folder, and what has to make way for them."""

    def __init__(
        self, folder: Path, work: Work, files: Mapping[str, Content], inputs: Iterable[Path]
    ) -> None:
        self._folder, self._files, self._inputs = folder, dict(files), list(inputs)
        self._old = works_in(folder)
        self._reasons: dict[str, str] = {}  # why each file is set aside
        self.warnings: list[Notice] = []
        digests = {
            name: _digest_of(content)
            for name, content in files.items()
            if not _is_named_by_user(name)
        }
        self._work = work._replace(files=digests)
        if work.job == "convert":
            self._keep_edits()
        else:
            self._spare_edits()
        self._works = self._make_way()
        self._mark_strangers()
        taken = [int(path.name) for path in set_aside_folders(folder)]
        self._aside = Path(ASIDE, str(1 + max(taken, default=0)))
        for reason in dict.fromkeys(self._reasons.values()):
            names = [name for name, given in self._reasons.items() if given == reason]
            text = f"Moved to {folder / self._aside}, as {reason}: {some(names)}."
            self.warnings.append(Notice(Code.SET_ASIDE, text))

    def _edited(self) -> Iterator[str]:
        """The files about to be replaced that are not as muppy left them."""
        known = {
            name: checksum for work in self._old.values() for name, checksum in work.files.items()
        }
        for name, new in self._work.files.items():
            path = self._folder / name
            is_trusted = name in known and known[name] is None
            if (
                path.is_file()
                and not is_trusted
                and file_digest(path) not in (new, known.get(name))
            ):
                yield name

    def _spare_edits(self) -> None:
        self._reasons |= dict.fromkeys(self._edited(), "edited or not muppy's, and in the way")

    def _keep_edits(self) -> None:
        """Converted files are there to be edited, so an edited one stays beside the new one."""
        earlier = self._old.get("convert", Work("convert")).files
        for name in list(self._edited()):
            content, path = self._files.pop(name), self._folder / name
            beside = Path(name).with_suffix(f".new{path.suffix}").as_posix()
            if earlier.get(name) == self._work.files[name]:
                code, advice = Code.OTHER_RUN, "The conversion of it is the same as before."
            else:
                self._files[beside] = content
                self._work = self._work._replace(
                    files={**self._work.files, name: earlier.get(name) or ""}
                )
                code = Code.EDITS_KEPT
                advice = (
                    f"The new conversion is {self._folder / beside}: take over what you want, or "
                    "remove your file and convert again."
                )
            self.warnings.append(Notice(code, f"{path} has your edits, and stays. {advice}", name))

    def _move(self, work: Work, reason: str, under: str = "", replaced_too: bool = False) -> None:
        for name in (f"{under}{name}" for name in work.files):
            is_input = any(
                (self._folder / name).resolve() == path.resolve() for path in self._inputs
            )
            if (replaced_too or name not in self._files) and not is_input:
                self._reasons.setdefault(name, reason)

    def _make_way(self) -> dict[str, Work]:
        """Set aside what contradicts the new results, and return the works that are then here."""
        new, works = self._work, {}
        decides = new.job in _LEADING or not any(job in self._old for job in _LEADING)
        written = _parts(new)
        for job, old in self._old.items():
            changed = difference(old.basis, new.basis) or self._changed_run(old)
            is_replaced = job in (work.job for work in written)
            kept = {
                name: checksum for name, checksum in old.files.items() if name not in self._files
            }
            if changed and (decides or is_replaced):
                self._move(old, f"from before the {changed} changed", replaced_too=job in _LONG)
            elif is_replaced and job == "diagnose":  # its parts may be run one at a time
                written = [new._replace(files={**kept, **new.files})]
            elif is_replaced and not self.warnings:  # edited settings may name the earlier files
                self._move(old, f"left from an earlier `muppy {job}`")
            elif kept:
                works[job] = old._replace(files=kept)
        if new.job == "assess":
            self._clear_subfolders()
        return works | {work.job: work for work in written}

    def _changed_run(self, old: Work) -> str | None:
        """What has changed, if a result was made from this folder's earlier fit."""
        for run, basis in old.runs.items():
            if self._work.job == "assess" and Path(run).resolve() == self._folder.resolve():
                return difference(basis, self._work.basis)
        return None

    def _clear_subfolders(self) -> None:
        """Forecasts and comparisons are usually kept in folders inside their run's."""
        for lists in sorted(self._folder.glob(f"*/{LISTS}")):
            for old in works_in(lists.parent).values():
                if changed := self._changed_run(old):
                    self._move(old, f"from before the {changed} changed", f"{lists.parent.name}/")

    def _mark_strangers(self) -> None:
        """Scripts expect each job's files in their place, so those of another fit get a label."""
        leading = next((self._works[job] for job in _LEADING if job in self._works), Work(""))
        lines = []
        for work in self._works.values():
            if changed := difference(work.basis, leading.basis):
                lines.append(f"The {changed} differed for: {', '.join(work.files)}\n")
                if work.job == self._work.job:
                    text = (
                        f"{self._folder} holds an assessment for which the {changed} differed, so "
                        f"these results are listed in {NOT_CURRENT}. Run `muppy assess` with the "
                        "same settings, or choose another --out."
                    )
                    self.warnings.append(Notice(Code.OTHER_RUN, text))
        if lines:
            heading = "These files do not belong to the assessment in this folder.\n"
            self._files[NOT_CURRENT] = "".join([heading, *lines])

    def write(self) -> None:
        """All of it, or none."""
        folder, aside = self._folder, self._aside.as_posix()
        files = dict(self._files)
        for job, work in self._works.items():
            if work != self._old.get(job) or not (folder / list_name(job)).exists():
                files[list_name(job)] = list_text(work, folder)
        if self._reasons:
            lines = (f"{name}: {reason}\n" for name, reason in self._reasons.items())
            files[f"{aside}/README.txt"] = "These files are NOT CURRENT.\n" + "".join(lines)
        for job, old in self._old.items():
            if moved := {
                name: checksum for name, checksum in old.files.items() if name in self._reasons
            }:
                gone = old._replace(files=moved)
                files[f"{aside}/{list_name(job)}"] = list_text(gone, folder / aside)
        moves = {name: f"{aside}/{name}" for name in self._reasons}
        write_folder(folder, files, self._inputs, moves)
        outdated = [list_name(job) for job in self._old if job not in self._works]
        for name in {NOT_CURRENT, *outdated} - files.keys():
            (folder / name).unlink(missing_ok=True)
        for parent in {(folder / name).parent for name in moves} - {folder}:
            with suppress(OSError):  # only a folder that is left empty goes
                if not works_in(parent):
                    for path in (parent / LISTS).glob("*.files"):
                        path.unlink()
                    if (parent / LISTS).is_dir():
                        (parent / LISTS).rmdir()
                parent.rmdir()
