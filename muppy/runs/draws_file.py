"""draws.npz: plain arrays in NumPy's archive format, and never a pickle."""

import io
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.advice.draws import Draws
from muppy.errors import InputError
from muppy.notices import Code, Notice
from muppy.runs.records import FORMAT_VERSION, check_version

DRAWS_FILE = "draws.npz"


class StoredDraws(NamedTuple):
    """Draws with what they were made from."""

    draws: Draws
    names: list[str]  # none if the elements of the method's vector are not parameters
    logged: np.ndarray
    fingerprint: str
    recipe: str  # all else that decides them: method, sizes, seed and rule
    warnings: list[Notice]


def draws_bytes(stored: StoredDraws) -> bytes:
    """The file's content."""
    content = io.BytesIO()
    np.savez(
        content,
        format_version=FORMAT_VERSION,
        logged=stored.logged,
        **stored.draws._asdict(),
        names=np.array(stored.names, str),
        fingerprint=stored.fingerprint,
        recipe=stored.recipe,
        warnings=np.array(stored.warnings, str),
    )
    return content.getvalue()


def _is_whole(values: np.ndarray, names: list[str]) -> bool:
    """A table of N may lack a cell, but then in every draw. Parameters lack nothing."""
    if values.ndim != 3 or not values.size:
        return False
    if names:
        return values.shape[2] == len(names) and bool(np.isfinite(values).all())
    return bool((np.isfinite(values).all(axis=(0, 1)) | np.isnan(values).all(axis=(0, 1))).all())


def read_draws(path: Path, content: bytes | None = None) -> StoredDraws:
    """The draws in a file, or in the `content` of one."""
    if not (content or path.is_file()):
        raise InputError(f"{path}: no such file. Name the folder that `muppy sample` wrote.")
    try:
        with np.load(io.BytesIO(content) if content else path, allow_pickle=False) as archive:
            check_version(archive["format_version"].item(), path)
            draws = Draws(
                archive["values"].astype(float), str(archive["method"]), int(archive["divergences"])
            )
            names, warnings = (
                archive["names"].tolist(),
                [Notice(Code.POOR_SAMPLING, text) for text in archive["warnings"].tolist()],
            )
            if not _is_whole(draws.values, names):
                raise ValueError("the draws are incomplete")
            return StoredDraws(
                draws,
                names,
                archive["logged"],
                str(archive["fingerprint"]),
                str(archive["recipe"]),
                warnings,
            )
    except (ValueError, KeyError, TypeError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: the file is damaged ({error}). Run `muppy sample` again."
        ) from None
