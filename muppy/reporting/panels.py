"""What a command prints: tables, titled sentences and verdicts."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from muppy.reporting.table import Table
from muppy.review.diagnostics import Verdict


class Panel(NamedTuple):
    """Sentences under a title, which may be empty. A listing keeps its lines and indents."""

    title: str
    lines: Sequence[str]
    is_listing: bool = False


class Finding(NamedTuple):
    """A verdict or warning. One that `stands_out` does so in black and white too."""

    mark: str
    subject: str
    text: str
    stands_out: bool = False
    command: str = ""


Printed: TypeAlias = Table | Panel | Finding


def finding_of(verdict: Verdict, subject: str = "") -> Finding:
    """A check's verdict, which stands out if the check failed."""
    return Finding(verdict.mark, subject, verdict.finding, stands_out=verdict.passed is False)


def as_tables(printed: Sequence[Printed]) -> list[Table]:
    """Each as a title, any columns, and lines. A verdict is the last line of what it follows."""
    tables: list[Table] = []
    for item in printed:
        if isinstance(item, Finding):
            judged = tables.pop() if tables else Table("", ())
            tables.append(judged._replace(notes=[*judged.notes, f"{item.mark}: {item.text}"]))
        else:
            tables.append(Table(item.title, (), item.lines) if isinstance(item, Panel) else item)
    return tables


def printable(text: str) -> str:
    """Text with its control characters made visible, so that a name cannot steer a terminal."""
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]",
        lambda m: ascii(m[0])[1:-1],
        text,
    )
