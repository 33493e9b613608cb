"""SAM's key matrices as groups of ages."""

from collections.abc import Sequence

import numpy as np

from muppy.schema.age_groups import Groups


def group_text(ages: Sequence[int], oldest: int | None = None) -> int | str:
    """Ages as 3, "4-6" or "3&5"; several that end at `oldest` as "7+"."""
    runs = np.split(np.array(ages), np.flatnonzero(np.diff(ages) != 1) + 1)
    texts = [
        f"{run[0]}"
        if len(run) == 1
        else f"{run[0]}+"
        if run[-1] == oldest
        else f"{run[0]}-{run[-1]}"
        for run in runs
    ]
    return int(ages[0]) if len(ages) == 1 else "&".join(texts)


def groups_by_key(row: np.ndarray, ages: Sequence[int], oldest: int) -> dict[int, int | str]:
    """The ages of each parameter of a row, from the youngest."""
    return {
        int(key): group_text(np.array(ages)[row == key].tolist(), oldest)
        for key in dict.fromkeys(row[row >= 0])
    }


def as_groups(texts: dict[int, int | str], shared: set[int], owner: str) -> Groups:
    """A list, or a mapping if a parameter is also another fleet's."""
    if not shared & texts.keys():
        return list(texts.values())
    return {
        f"shared_{key}" if key in shared else f"{owner},{text}": text for key, text in texts.items()
    }
