"""What needs attention: failed verdicts, warnings, and analyses that were not run."""

from muppy.notices import Gate
from muppy.registry import method_named
from muppy.reporting.document import Block, Findings, Paragraph
from muppy.reporting.panels import Finding, finding_of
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
_SUBJECTS = {"retro": "Retrospective pattern", **TITLES}


def _verdicts(sources: Sources) -> list[Finding]:
    """Those of the checks that had something to judge."""
    return [
        finding_of(verdict, _SUBJECTS.get(verdict.part, verdict.part))
        for record in sources.records.values()
        for verdict in record.verdicts
        if verdict.passed is not None
    ]


def _not_run(sources: Sources) -> list[Finding]:
    method = method_named(sources.settings.method)
    possible = [job for job in _ANALYSES if method.can_refit or job != "retro"]
    lacking = [_ANALYSES[job] for job in possible if job not in sources.records]
    usual = [part for part in TITLES if method.has_random_effects or part not in OF_RANDOM_EFFECTS]
    diagnosed = sources.records.get("diagnose")
    done = [verdict.part for verdict in diagnosed.verdicts] if diagnosed else []
    if done and (parts := [part for part in usual if part not in done]):
        lacking.insert(0, (f"Of the diagnostics: {', '.join(parts)}", _ANALYSES["diagnose"][1]))
    return [Finding("NOT RUN", "", f"{name}:", command=command) for name, command in lacking]


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def attention(sources: Sources) -> list[Block]:
    """How many checks failed and how many warnings there are, and then each of them."""
    stored = (notice for record in sources.records.values() for notice in record.warnings)
    notices = list(dict.fromkeys([*sources.warnings, *stored]))
    standing, accepted = Gate(sources.settings.accept_warnings).sorted(notices)
    judged = _verdicts(sources)
    failed, lacking = [finding for finding in judged if finding.stands_out], _not_run(sources)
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
    return [Paragraph(text), Findings(findings), *([Paragraph(how)] if lacking else [])]
