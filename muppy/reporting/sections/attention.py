"""What needs attention: failed verdicts, warnings, and analyses that were not run."""

from muppy.notices import Gate
from muppy.registry import method_named
from muppy.reporting.document import Block, Finding, Findings, Paragraph
from muppy.reporting.sections.sources import Sources
from muppy.review.diagnostics import OF_RANDOM_EFFECTS, TITLES

_ANALYSES = {
    "retro": ("The retrospective analysis", "muppy retro SETTINGS --out RUN"),
    "diagnose": ("The diagnostics", "muppy diagnose SETTINGS --out RUN"),
    "previous": ("Changes since last year", "muppy assess SETTINGS --previous LAST --out RUN"),
    "ensemble": ("An ensemble of models", "muppy ensemble MODELS --out RUN"),
    "compare": ("A comparison of runs", "muppy compare RUN OTHER --out RUN/comparison"),
    "refpoints": ("ICES' reference points", "muppy refpoints SETTINGS --out RUN"),
    "simulate": ("An evaluation of the rule", "muppy simulate SETTINGS --out RUN"),
}
MARKS = ("OK", "CHECK", "NOTE")


def finding_of(subject: str, verdict: str) -> Finding:
    """From a verdict that is led by one of the marks."""
    mark, _, text = verdict.partition(": ")
    if mark not in MARKS:
        mark, text = "NOTE", verdict
    return Finding(mark, subject, text, stands_out=mark == "CHECK")


def _diagnosed(sources: Sources) -> dict[str, str]:
    record = sources.records.get("diagnose")
    return record.headline.get("verdicts", {}) if record else {}


def _verdicts(sources: Sources) -> list[Finding]:
    found = [finding_of(TITLES.get(part, part), own) for part, own in _diagnosed(sources).items()]
    retro = sources.records.get("retro")
    if retro and (verdict := retro.headline.get("verdict")):
        found.insert(0, finding_of("Retrospective pattern", verdict))
    return found


def _not_run(sources: Sources) -> list[Finding]:
    method = method_named(sources.settings.method)
    possible = [job for job in _ANALYSES if method.can_refit or job != "retro"]
    lacking = [_ANALYSES[job] for job in possible if job not in sources.records]
    usual = [part for part in TITLES if method.has_random_effects or part not in OF_RANDOM_EFFECTS]
    if (done := _diagnosed(sources)) and (parts := [part for part in usual if part not in done]):
        lacking.insert(0, (f"Of the diagnostics: {', '.join(parts)}", _ANALYSES["diagnose"][1]))
    return [Finding("NOT RUN", "", f"{name}:", command=command) for name, command in lacking]


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count != 1)}"


def attention(sources: Sources) -> list[Block]:
    """A count, and then each."""
    stored = (notice for record in sources.records.values() for notice in record.warnings)
    notices = list(dict.fromkeys([*sources.warnings, *stored]))
    standing, accepted = Gate(sources.settings.accept_warnings).sorted(notices)
    judged = [own for own in _verdicts(sources) if own.mark != "NOTE"]
    failed, lacking = [own for own in judged if own.stands_out], _not_run(sources)
    count = "No check of the fit has given a verdict"
    if judged:
        count = f"Of {_counted(len(judged), 'check')}, {len(failed) or 'none'} failed"
    text = (
        f"{count}, and there {'is' if len(standing) == 1 else 'are'} "
        f"{_counted(len(standing), 'warning')}."
    )
    findings = [
        *failed,
        *(Finding("WARNING", "", str(notice), stands_out=True) for notice in standing),
        *(Finding("ACCEPTED", "", str(notice)) for notice in accepted),
        *lacking,
    ]
    how = "SETTINGS is the settings file, and RUN this run's folder. Then run muppy report again."
    return [Paragraph(text), Findings(findings), *[Paragraph(how)] * bool(lacking)]
