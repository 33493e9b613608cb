"""Bringing what formats 1 and 2 stored up to today's format.

Their records held the tables twice: as values, and as the rounded cells that the terminal showed.
The values are taken as they are. A few labels and facts stood only among those cells and their
sentences, and this module is the one place that reads them from there.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from muppy.readers.cells import read_sheet
from muppy.review.diagnostics import TITLES

_Stored: TypeAlias = dict[str, Any]
_LABELS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "ref_biomass": (r"(B[\d.]+(?:cm)?\+)", str),
    "fbar": (r"(F\d+-\d+)", str),
    "recruitment_age": (r"Recruitment \(age (\d+)\)", int),
}


def _labels_among(texts: Iterable[str]) -> _Stored:
    return {
        name: kind(found[1])
        for text in texts
        for name, (pattern, kind) in _LABELS.items()
        if (found := re.fullmatch(pattern, text))
    }


def _cells(record: _Stored, heading: str) -> Iterator[str]:
    return (cell for panel in record["panels"] for cell in panel["cells"].get(heading, ()))


def _labels(record: _Stored) -> _Stored:
    headings = [heading for panel in record["panels"] for heading in panel["cells"]]
    return _labels_among([*headings, *_cells(record, "Quantity")])


def _lines(record: _Stored, title: str) -> list[str]:
    return [
        line for panel in record["panels"] if panel["title"] == title for line in panel["lines"]
    ]


def _verdict(part: str, passed: bool | None, line: str, table: str | None = None) -> _Stored:
    return {"part": part, "passed": passed, "finding": line.partition(": ")[2], "table": table}


def _retro(record: _Stored) -> _Stored:
    """Format 1 gave no verdict. A method that cannot refit left only a note."""
    headline = record["headline"]
    line = headline.get("note") or headline.get("verdict")
    return {
        "verdicts": [_verdict("retro", headline.get("passed"), line)] if line else [],
        "details": {"has_refitted": "note" not in headline, "notes": _lines(record, "")},
    }


def _diagnose(record: _Stored) -> _Stored:
    """Each part showed the first of its tables, and those were stored in the order of the parts."""
    headline, waiting, verdicts = record["headline"], dict(record["tables"]), []
    shown = {panel["title"]: panel["cells"] for panel in record["panels"]}

    def was_shown_as(table: _Stored, cells: _Stored) -> bool:
        headings = {name.replace("_", " ") for name in table}
        lengths = {len(column) for column in (*table.values(), *cells.values())}
        return bool(cells) and cells.keys() <= headings and len(lengths) == 1

    for part, line in headline["verdicts"].items():
        cells = shown.get(TITLES.get(part), {})
        name = next((name for name in waiting if was_shown_as(waiting[name], cells)), None)
        waiting.pop(name, None)  # two parts' tables can have the same columns
        verdicts.append(_verdict(part, headline["passed"][part], line, name))
    return {"verdicts": verdicts}


def _previous(record: _Stored) -> _Stored:
    former = (note.removeprefix("was ") for note in _cells(record, "Note"))
    conclusion = " ".join(_lines(record, ""))
    details = {
        "previous_labels": _labels(record) | _labels_among(former),
        "assessment_year": max(record["tables"]["previous_series"]["year"]),
        "was_advice": not re.search("(The previous|Each) run is only a projection", conclusion),
        "is_advice": not re.search("(This|Each) run is only a projection", conclusion),
    }
    return {"details": details}


def _refpoints(record: _Stored) -> _Stored:
    in_use = {
        point: float(cell)
        for cells in (panel["cells"] for panel in record["panels"] if "In use" in panel["cells"])
        for point, cell in zip(cells["Point"], cells["In use"], strict=True)
        if cell
    }
    details = {
        "points_in_use": in_use,
        "first_age": int(
            re.findall(r"at age (\d+)", _lines(record, "Stock and recruitment")[0])[0]
        ),
        "description": _lines(record, "The simulations")[0],
    }
    return {"details": details}


_BY_JOB: dict[str, Callable[[_Stored], _Stored]] = {
    "previous": _previous,
    "retro": _retro,
    "diagnose": _diagnose,
    "ensemble": lambda record: {"details": {"notes": _lines(record, "")}},
    "compare": lambda record: {},
    "refpoints": _refpoints,
    "simulate": lambda record: {"details": {"description": _lines(record, "Long term")[0]}},
}


def record_in_format_3(job: str, record: _Stored) -> _Stored:
    """The values of a job's record of format 1 or 2, as format 3 would have stored them."""
    kept = {name: value for name, value in record.items() if name != "panels"}
    added = {"basis": {}, "verdicts": [], "labels": _labels(record), "details": {}}
    return added | kept | _BY_JOB[job](record)


def options_of_old_forecast(catch_options: Path) -> dict[str, list[float]]:
    """The catches and Fs that a forecast was asked for, which format 2 kept only in row labels."""
    header, *rows = (row.cells for row in read_sheet(catch_options).rows)
    labels = [row[header.index("basis")] for row in rows]

    def values(prefix: str) -> list[float]:
        matches = (re.fullmatch(rf"{prefix} = ([\d.e+-]+)", label) for label in labels)
        return [float(found[1]) for found in matches if found]

    return {"catches": values("Catch"), "fbars": values("F")}
