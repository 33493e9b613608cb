"""Checks of a fit. Each gives a table and a verdict."""

from typing import NamedTuple

from muppy.tables import Columns

TITLES = {
    "jitter": "Jitter",
    "leave-one-out": "Leave one survey out",
    "profile": "Likelihood profiles",
    "self-test": "Self-test",
    "hindcast": "Hindcast skill",
    "catchability": "Changes in catchability",
    "residuals": "Residual patterns",
    "one-step": "One-step-ahead residuals",
    "process": "Process residuals",
    "consistency": "Internal consistency and catch curves",
    "sop": "Sum of products",
}
OF_RANDOM_EFFECTS = {"one-step", "process"}  # the parts that other methods skip
MARKS = {True: "OK", False: "CHECK", None: "NOTE"}


class Verdict(NamedTuple):
    """What a check found, as it is stored for the report."""

    part: str  # a key of TITLES, or "retro"
    passed: bool | None
    finding: str
    table: str | None = None  # the one that is short enough to show

    @property
    def mark(self) -> str:
        return MARKS[self.passed]


class Diagnostic(NamedTuple):
    """One check. The first table is short enough to show; all are written to files."""

    title: str
    tables: dict[str, Columns]
    passed: bool | None  # None if there is nothing to judge
    finding: str

    @property
    def verdict(self) -> str:
        """The finding in one line, led by OK, CHECK or NOTE."""
        return f"{MARKS[self.passed]}: {self.finding}"

    def as_verdict(self, part: str) -> Verdict:
        """Without its tables, under the name of this part of a job."""
        passed = None if self.passed is None else bool(self.passed)
        return Verdict(part, passed, self.finding, next(iter(self.tables), None))
