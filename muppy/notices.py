"""Warnings with stable codes, and what `--strict` and `accept_warnings` make of them."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple, Self

from muppy.errors import InputError


class Code(StrEnum):
    """The kinds of warning. Scripts rely on these words, so none is ever renamed."""

    UNUSED_SETTING = "unused-setting"
    INHERITED_SETTING = "inherited-setting"
    IMPLAUSIBLE_SETTING = "implausible-setting"
    IMPLAUSIBLE_VALUE = "implausible-value"
    DATA_LEFT_OUT = "data-left-out"
    DATA_FILLED_IN = "data-filled-in"
    DATA_REINTERPRETED = "data-reinterpreted"
    UNIT_IN_DOUBT = "unit-in-doubt"
    SUM_OF_PRODUCTS = "sum-of-products"
    WRONG_TOTAL = "wrong-total"
    GUESSED_ENCODING = "guessed-encoding"
    PLUS_GROUP = "plus-group"
    INDEX_KIND = "index-kind"
    NO_SURVEY = "no-survey"
    UNESTIMATED_YEAR_CLASS = "unestimated-year-class"
    HARDLY_SEEN = "hardly-seen"
    LATER_DATA = "later-data"
    NO_CATCH_AT_AGE = "no-catch-at-age"
    SURVEY_ABSENT = "survey-absent"
    STALE_FORECAST = "stale-forecast"
    STALE_TAC = "stale-tac"
    TWO_FILES = "two-files"
    CATCH_CUT = "catch-cut"
    ASSUMED_RECRUITS = "assumed-recruits"
    RISK = "understated-risk"
    NO_B_LIM = "no-b-lim"
    DOUBTFUL_POINT = "doubtful-point"
    NO_ASSESSMENT_ERROR = "no-assessment-error"
    SHORT_SIMULATION = "short-simulation"
    POOR_SAMPLING = "poor-sampling"
    EDITS_KEPT = "edits-kept"
    WILL_BE_REFUSED = "will-be-refused"
    SAMPLES = "samples"
    NOT_COMPARABLE = "not-comparable"
    STOPPED_EARLY = "stopped-early"
    IMPLAUSIBLE_POWER = "implausible-power"
    VANISHED_VARIANCE = "vanished-variance"
    NOT_CONVERGED = "not-converged"
    ON_BOUND = "on-bound"
    NO_INFORMATION = "no-information"
    SEVERAL_OPTIMA = "several-optima"
    FAILED_REFITS = "failed-refits"
    MUPPET_SLIP = "muppet-slip"
    MUPPET_FILE = "muppet-file"
    PREVIOUS_RUN = "previous-run"
    NOT_EXPORTED = "not-exported"
    SET_ASIDE = "set-aside"
    OTHER_RUN = "other-run"
    NOTHING_ACCEPTED = "nothing-accepted"
    UNCODED = "uncoded"  # stored before warnings had codes


# These describe the run or its files, and leave the advice as the user meant it. A fit that did
# not converge has an exit status of its own.
_REMARKS = frozenset(
    {
        Code.INHERITED_SETTING,
        Code.GUESSED_ENCODING,
        Code.RISK,
        Code.NOT_CONVERGED,
        Code.ON_BOUND,
        Code.NO_INFORMATION,
        Code.SEVERAL_OPTIMA,
        Code.FAILED_REFITS,
        Code.MUPPET_SLIP,
        Code.MUPPET_FILE,
        Code.PREVIOUS_RUN,
        Code.NOT_EXPORTED,
        Code.SET_ASIDE,
        Code.OTHER_RUN,
        Code.NOTHING_ACCEPTED,
        Code.UNCODED,
    }
)
# These come from other commands than `assess`, or with some of its options only.
_OCCASIONAL = _REMARKS | {
    Code.STALE_TAC,
    Code.NO_B_LIM,
    Code.DOUBTFUL_POINT,
    Code.NO_ASSESSMENT_ERROR,
    Code.SHORT_SIMULATION,
    Code.POOR_SAMPLING,
    Code.NOT_COMPARABLE,
}


class Notice(str):
    """A warning's sentence, with its code and what it is about.

    The subject is a setting's key, such as "forecast.rule.b_trigger", or a table, year and age,
    such as "catch_weights/2021/4" or "surveys.spring/2021".
    """

    code: Code
    subject: str

    def __new__(cls, code: Code, text: str, subject: str = "") -> Self:
        """The sentence itself, so that scripts which take warnings for text keep working."""
        notice = super().__new__(cls, text)
        notice.code, notice.subject = code, subject
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.code, str(self), self.subject)

    @property
    def can_change_advice(self) -> bool:
        """Whether `--strict` stops on it."""
        return self.code not in _REMARKS

    @property
    def label(self) -> str:
        """What `accept_warnings` takes to accept just this one."""
        return f"{self.code}:{self.subject}" if self.subject else str(self.code)

    def reworded(self, text: str) -> "Notice":
        """The same warning in other words."""
        return Notice(self.code, text, self.subject)

    def details(self) -> dict[str, Any]:
        """As `--json` and stored files have it."""
        return {
            "code": str(self.code),
            "subject": self.subject,
            "can_change_advice": self.can_change_advice,
            "text": str(self),
        }


def cell(table: str, *place: int) -> str:
    """The subject of a warning about a table's year, or its year and age."""
    return "/".join([table, *(str(int(part)) for part in place)])


def restored(texts: Iterable[str], details: Iterable[dict[str, Any]] = ()) -> list[Notice]:
    """Rebuild stored warnings.

    Args:
        texts: Their sentences.
        details: What `Notice.details` gave for each, if the file is new enough to hold that.

    Returns:
        A warning for each sentence. One without details, or with an unknown code, is `UNCODED`.
    """
    known = {detail["text"]: detail for detail in details if detail["code"] in set(Code)}
    return [
        Notice(Code(known[text]["code"]), text, known[text]["subject"])
        if text in known
        else Notice(Code.UNCODED, str(text))
        for text in texts
    ]


def accepts(entry: str, notice: Notice) -> bool:
    """Whether a code, a subject or "code:subject" covers a warning. A year covers its ages."""
    code, _, subject = entry.partition(":")
    if code not in set(Code):
        code, subject = notice.code, entry
    return code == notice.code and (not subject or f"{notice.subject}/".startswith(f"{subject}/"))


class Gate(NamedTuple):
    """The warnings that the settings accept, and whether the others may pass."""

    accepted: Sequence[str] = ()
    strict: bool = False

    def sorted(self, warnings: Iterable[Notice]) -> tuple[list[Notice], list[Notice]]:
        """Split the warnings, each once, into those that stand and those that are accepted."""
        standing: list[Notice] = []
        accepted: list[Notice] = []
        for notice in dict.fromkeys(warnings):
            is_accepted = any(accepts(entry, notice) for entry in self.accepted)
            (accepted if is_accepted else standing).append(notice)
        return standing, accepted

    def unused_entries(self, warnings: Sequence[Notice]) -> list[Notice]:
        """A warning for each entry that accepts none of an assessment's warnings."""
        return [
            Notice(Code.NOTHING_ACCEPTED, f"accept_warnings: {entry} accepts nothing. Remove it.")
            for entry in self.accepted
            if entry.partition(":")[0] not in _OCCASIONAL
            and not any(accepts(entry, notice) for notice in warnings)
        ]

    def check(self, warnings: Iterable[Notice]) -> None:
        """Under `--strict`, refuse to go on past a warning that can change the advice.

        Raises:
            InputError: Listing each such warning that is not accepted, with the words that accept
                it.
        """
        stopping = [notice for notice in self.sorted(warnings)[0] if notice.can_change_advice]
        if self.strict and stopping:
            listed = "".join(f"\n  {notice} [{notice.label}]" for notice in stopping)
            raise InputError(
                f"--strict stops on what can change the advice:{listed}\nMend each, or if it is "
                "as meant, put its words in brackets under 'accept_warnings' in the settings."
            )
