"""draws.npz: plain arrays in NumPy's archive format, and never a pickle."""

import io
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from muppy.errors import InputError
from muppy.fitting.draws import Draws
from muppy.fitting.layout import Layout
from muppy.notices import Code, Notice
from muppy.outputs.stored import FORMAT_VERSION, check_version

DRAWS_FILE = "draws.npz"


class StoredDraws(NamedTuple):
    """Draws with what they were made from."""

    draws: Draws
    names: list[str]
    fingerprint: str
    recipe: str  # all else that decides them: method, sizes, seed and rule
    warnings: list[Notice]


def draws_bytes(stored: StoredDraws, layout: Layout) -> bytes:
    """The file's content."""
    content = io.BytesIO()
    np.savez(
        content,
        format_version=FORMAT_VERSION,
        logged=layout.logged,
        **stored.draws._asdict(),
        names=stored.names,
        fingerprint=stored.fingerprint,
        recipe=stored.recipe,
        warnings=np.array(stored.warnings, str),
    )
    return content.getvalue()


def read_draws(path: Path) -> StoredDraws:
    """The draws in a file."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Name the folder that `muppy sample` wrote.")
    try:
        with np.load(path, allow_pickle=False) as archive:
            check_version(archive["format_version"].item(), path)
            draws = Draws(
                archive["values"].astype(float), str(archive["method"]), int(archive["divergences"])
            )
            names, warnings = (
                archive["names"].tolist(),
                [Notice(Code.POOR_SAMPLING, text) for text in archive["warnings"].tolist()],
            )
            if (
                draws.values.shape[2:] != (len(names),)
                or not draws.values.size
                or not np.isfinite(draws.values).all()
            ):
                raise ValueError("the draws are incomplete")
            return StoredDraws(
                draws, names, str(archive["fingerprint"]), str(archive["recipe"]), warnings
            )
    except (ValueError, KeyError, TypeError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path}: the file is damaged ({error}). Run `muppy sample` again."
        ) from None
