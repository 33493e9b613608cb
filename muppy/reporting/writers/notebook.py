"""A result as a prompt and a notebook show it."""

import html
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from muppy.reporting.panels import Panel, Printed, as_tables, printable
from muppy.reporting.table import Table
from muppy.reporting.writers.terminal import heading_of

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


def _grid(table: Table) -> Iterator[str]:
    sides = ["left" if column.is_text else "right" for column in table.columns]
    columns = [[heading_of(column), *column.texts] for column in table.columns]
    yield "<table>"
    for number, row in enumerate(zip(*columns, strict=True)):
        tag = "td" if number else "th"
        cells = (
            f'<{tag} style="text-align:{side}">{_escaped(cell)}</{tag}>'
            for side, cell in zip(sides, row, strict=True)
        )
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</table>"


def _block(table: Table) -> str:
    body = [
        *(_grid(table) if table.columns else ()),
        *(f"<p>{_escaped(s)}</p>" for s in table.footnotes),
    ]
    if not table.title:
        return "".join(body)
    is_long = any(len(column.values) > _LONGEST_OPEN for column in table.columns)
    title = f"<summary><b>{_escaped(table.title)}</b></summary>"
    return f"<details{'' if is_long else ' open'}>{title}{''.join(body)}</details>"


def html_view(
    title: str, printed: Sequence[Printed], warnings: Sequence[str], tables: Iterable[str]
) -> str:
    """The warnings, and then what the command prints."""
    said = [f"<p><b>Warning:</b> {_escaped(warning)}</p>" for warning in warnings]
    shown = list(printed)
    if names := ", ".join(tables):
        shown.append(Panel("", lines=[f"Tables, for frame(name): {names}."]))
    return "\n".join(
        [f"<div><p><b>{_escaped(title)}</b></p>", *said, *map(_block, as_tables(shown)), "</div>"]
    )
