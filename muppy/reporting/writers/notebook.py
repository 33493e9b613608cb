"""A result as a prompt and a notebook show it."""

import html
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from muppy.reporting.panels import Panel, printable

_LONGEST_OPEN = 15  # rows; a longer table is folded away


def short_text(title: str, headline: Mapping[str, Any], tables: Iterable[str]) -> str:
    """A few lines, however large the result."""
    figures = [
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value!r}"
        for name, value in headline.items()
        if isinstance(value, str | int | float) and name != "converged"
    ]
    lines = [
        textwrap.fill(f"{label}: {text}", 78, max_lines=3, placeholder=" ...")
        for label, text in (("headline", ", ".join(figures)), ("tables", ", ".join(tables)))
        if text
    ]
    return printable("\n".join([f"<{title}", *lines]).replace("\n", "\n  ") + ">")


def _escaped(text: str) -> str:
    """Jupyter would typeset what lies between two dollar signs of one element."""
    return html.escape(printable(str(text))).replace("$", "<span>$</span>")


def _table(panel: Panel) -> Iterator[str]:
    sides = ["left" if panel.is_text(heading) else "right" for heading in panel.cells]
    yield "<table>"
    for number, row in enumerate([list(panel.cells), *zip(*panel.cells.values(), strict=True)]):
        tag = "td" if number else "th"
        cells = (
            f'<{tag} style="text-align:{side}">{_escaped(cell)}</{tag}>'
            for side, cell in zip(sides, row, strict=True)
        )
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</table>"


def _panel(panel: Panel) -> str:
    body = [
        *(_table(panel) if panel.cells else ()),
        *(f"<p>{_escaped(s)}</p>" for s in panel.lines),
    ]
    if not panel.title:
        return "".join(body)
    is_long = max(map(len, panel.cells.values()), default=0) > _LONGEST_OPEN
    title = f"<summary><b>{_escaped(panel.title)}</b></summary>"
    return f"<details{'' if is_long else ' open'}>{title}{''.join(body)}</details>"


def html_view(
    title: str, panels: Sequence[Panel], warnings: Sequence[str], tables: Iterable[str]
) -> str:
    """The warnings, and then what the command prints."""
    said = [f"<p><b>Warning:</b> {_escaped(warning)}</p>" for warning in warnings]
    shown = list(panels)
    if names := ", ".join(tables):
        shown.append(Panel("", lines=[f"Tables, for frame(name): {names}."]))
    return "\n".join(
        [f"<div><p><b>{_escaped(title)}</b></p>", *said, *map(_panel, shown), "</div>"]
    )
