"""Releases and recaptures of tags, from the file that settings name."""

import numpy as np

from muppy.errors import InputError
from muppy.readers.ledger import Action, Entry, runs
from muppy.readers.log import NOTABLE_SHARE, Log
from muppy.readers.table import Names, open_sheet, positional_table, read_table
from muppy.settings.assessment import Settings
from muppy.settings.observations import Tags
from muppy.stock import TagData

_TAG_COLUMNS: Names = {
    "release_year": ("releasey",),
    "recapture_year": ("recapturey",),
    "year_class": ("cohort",),
    "scanned": ("nscan",),
    "released": (),
    "recaptured": (),
    "series": ("type",),
}
_OTHER_AGES, _NO_EXPOSURE = "outside the model's ages", "as none were released or scanned"
# The other reasons are the user's own choice.
_REMEDIES = {
    _OTHER_AGES: "Set tags.release_ages to say that this is meant.",
    _NO_EXPOSURE: "Check the numbers released and scanned.",
}


def tag_window(window: tuple[int, int], last_fitted: int) -> tuple[int, int]:
    """First and last year, where a last year below 1900 counts from the last fitted year."""
    return window[0], window[1] + (last_fitted if window[1] < 1900 else 0)


def unused_tag_rows(
    tags: Tags, data: TagData, settings: Settings, *, counts_older: bool = False
) -> dict[str, np.ndarray]:
    """For each reason to leave rows out before they are pooled, the rows that it applies to.

    With `counts_older`, a fish that was tagged above the last age counts at that age.
    """
    years, ages = settings.years, settings.ages

    def outside(values: np.ndarray, first: int, last: int) -> np.ndarray:
        return (values < first) | (values > last)

    def window(given: tuple[int, int]) -> tuple[int, int]:
        return tag_window(given, years.last)

    age, is_last = data.release_year - data.year_class, np.arange(len(data.series))[::-1] == 0
    oldest = int(age.max()) if counts_older else ages.last
    return {
        "outside tags.release_years": outside(data.release_year, *window(tags.release_years)),
        "outside tags.recapture_years": outside(data.recapture_year, *window(tags.recapture_years)),
        "outside tags.release_ages": outside(age, *tags.release_ages),
        "outside the model's years": outside(data.release_year, years.first, years.last + 1),
        _OTHER_AGES: outside(age, ages.first, oldest),
        _NO_EXPOSURE: data.scanned * data.released == 0,
        "as Muppet skips the last row": is_last & settings.muppet_slips.skip_last_tag_row,
    }


def _account_for_tags(
    tags: Tags, data: TagData, settings: Settings, log: Log, counts_older: bool
) -> None:
    reasons = unused_tag_rows(tags, data, settings, counts_older=counts_older)
    remaining, at_liberty = np.ones(len(data.series), bool), data.recapture_year - data.release_year
    if tags.likelihood != "negative_binomial":
        reasons["as pools start in the year after release"] = at_liberty == 0
    if tags.likelihood == "pooled_lognormal":
        pool = data.release_year * 1000 + at_liberty
        counts = (data.recaptured > 0) & ~np.any(list(reasons.values()), axis=0)
        reasons["as their pool has no recapture, and 0 has no log"] = ~np.isin(pool, pool[counts])
    reasons["as tags.weight is 0"] = remaining & (tags.weight == 0)
    for why, applies in reasons.items():
        if (rows := applies & remaining).any():
            share = data.recaptured[rows].sum() / max(data.recaptured.sum(), 1)
            cells = f"released in {runs(data.release_year[rows])}"
            entry = Entry("tags", cells, int(rows.sum()), Action.LEFT_OUT, why, share, "recaptures")
            log.enter(entry, _REMEDIES.get(why, "") if share >= NOTABLE_SHARE else "")
            remaining &= ~rows


def read_tags(tags: Tags, settings: Settings, log: Log, *, counts_older: bool = False) -> TagData:
    """The rows of a tag file."""
    if settings.data.layout == "muppet":
        table = positional_table(open_sheet(tags.data), tags.data, list(_TAG_COLUMNS), 7)
    else:
        table = read_table(tags.data, _TAG_COLUMNS, by_position=True)
    log.enter_remarks(table.remarks)
    if tags.rows and len(table) < tags.rows:
        table.fail(
            -1,
            f"the file ends after {len(table)} rows, but expected {tags.rows}. Correct the count.",
        )
    if tags.rows and len(table) > tags.rows:
        n_left = len(table) - tags.rows
        log.enter(Entry("tags", "the last rows", n_left, Action.LEFT_OUT, "after the stated count"))
        table.rows = table.rows[: tags.rows]
    counts = ("scanned", "released", "recaptured")
    columns = {
        name: table.numbers(name) if name in counts else table.integers(name)
        for name in _TAG_COLUMNS
    }
    for name in counts:
        table.require(columns[name] >= 0, name, "a count of 0 or more")
    table.require((columns["series"] >= 1) & (columns["series"] <= 100), "series", "1, 2 and so on")
    in_order = columns["recapture_year"] >= columns["release_year"]
    table.require(in_order, "recapture_year", "the release year or later")
    if len(table) < 2:
        raise InputError(f"{table.name}: fewer than two rows of tags. Add the data.")
    data = TagData(**columns)
    _account_for_tags(tags, data, settings, log, counts_older)
    return data
