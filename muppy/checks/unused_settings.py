"""Keys that the user wrote and that have no effect. The tables in `idle/` say which are."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from muppy.checks.facts import DataFacts
from muppy.checks.idle.advice import FORECAST, LATER_ROWS, RULE, SIMULATION
from muppy.checks.idle.data import DATA
from muppy.checks.idle.methods import default_methods_keys, method_rows
from muppy.checks.idle.model import MODEL
from muppy.checks.idle.refpoints import REFPOINTS
from muppy.checks.idle.rows import Case, Idle, idle_in
from muppy.checks.idle.surveys import SURVEYS
from muppy.checks.idle.vpa import VPA, assessment_sections
from muppy.checks.overruled import cut_length, known_weights, selection_under_growth
from muppy.errors import Key, SettingError
from muppy.methods.vpa.reader import VpaInputs
from muppy.notices import Code, Notice
from muppy.readers.stock_reader import Inputs
from muppy.schema import applies
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, merged, validated
from muppy.settings.management import Rule
from muppy.stock import Stock

_MOST_NAMED = 5


def unused_settings(inputs: Inputs) -> list[Notice]:
    """Warnings of an assessment's idle keys, but for those that only `simulate` reads."""
    is_written = any(inputs.document.layers)  # a control file as it is has no key to warn of
    found = _idle(Case(inputs.settings, inputs.stock)) if is_written else []
    found += default_methods_keys(inputs.document, inputs.settings.method)
    notices = _notices([idle for idle in found if idle.key[0] != "simulation"], inputs.document)
    return [*notices, *cut_length(inputs.settings)]


def unused_in_forecast(settings: Settings, document: Document, stock: Stock) -> list[Notice]:
    """Those of the forecast's keys, for a stored fit, whose data files may be gone."""
    return _notices(idle_in([*FORECAST, *RULE], Case(settings, stock)), document)


def unused_in_simulation(inputs: Inputs, closed_loop: bool) -> list[Notice]:
    """Those of the keys under 'simulation'."""
    found = _under_every_rule(case := Case(inputs.settings, inputs.stock, closed_loop))
    found += idle_in(SIMULATION, case)
    notices = _notices([idle for idle in found if idle.key[0] == "simulation"], inputs.document)
    settings = inputs.settings
    if not closed_loop:
        variants = dict(_variants(settings)).values() or [settings]
        notices += known_weights(settings, (own.forecast.rule.type for own in variants))
    return [*notices, *selection_under_growth(settings)]


def unused_in_refpoints(inputs: Inputs) -> list[Notice]:
    """Those of the keys under 'refpoints'."""
    return _notices(idle_in(REFPOINTS, Case(inputs.settings, inputs.stock)), inputs.document)


def unused_in_vpa(inputs: VpaInputs) -> list[Notice]:
    """Those of a VPA. It is meant to extend an assessment, so what it inherits needs no word."""
    settings, document = inputs.settings, inputs.document
    found = [*assessment_sections(), *idle_in([*VPA, *DATA], Case(settings, inputs))]
    found += applies.unused_keys(applies.Case(settings, DataFacts(settings, inputs)))
    first = document.changed_in(("vpa",))
    return _notices([idle for idle in found if document.written_in(idle.key) >= first], document)


def idle_keys(settings: Settings, stock: Stock) -> list[Key]:
    """The keys that can be left out, whoever wrote them, in an order to delete them in."""
    found = _outermost(_idle(Case(settings, stock)))
    # The groups and lists of this block name parameters, which `start` and `hold` may refer to.
    found = [idle for idle in found if idle.key[0] != "state_space"]
    # The catches that follow an idle one would move to other years.
    return [idle.key for idle in reversed(found) if idle.key[2:-1] != ("catches",)]


def _idle(case: Case) -> list[Idle]:
    rows = [*DATA, *method_rows(case.settings.method), *MODEL, *SURVEYS]
    found = idle_in([*rows, *LATER_ROWS, *FORECAST, *SIMULATION], case)
    marked = applies.unused_keys(applies.Case(case.settings, DataFacts(case.settings, case.stock)))
    return [*found, *_under_every_rule(case), *marked]


def _variants(settings: Settings) -> Iterator[tuple[str, Settings]]:
    for name, given in settings.simulation.rules.items():
        changes = {key: value for key, value in given.items() if key != "start_ssb"}
        with suppress(SettingError):  # `simulate` refuses it, and the other commands need not
            rule = validated(Rule, merged(settings.forecast.rule.model_dump(), changes))
            yield name, settings.changed(forecast={"rule": rule})


def _under_every_rule(case: Case) -> list[Idle]:
    """What neither the forecast's rule nor a variant of it uses, and each variant's idle keys."""
    found, own = idle_in(RULE, case), []
    for name, variant in _variants(case.settings):
        in_variant = idle_in(RULE, case._replace(settings=variant))
        changes, keys = case.settings.simulation.rules[name], {idle.key for idle in in_variant}
        found = [idle for idle in found if idle.key in keys or _rule_key(idle) in changes]
        own += [
            idle._replace(key=("simulation", "rules", name, *idle.key[2:]), causes=[])
            for idle in in_variant
            if _rule_key(idle) in changes
        ]
    return found + own


def _rule_key(idle: Idle) -> str | int | None:
    return idle.key[2] if idle.key[:2] == ("forecast", "rule") else None


def _outermost(found: list[Idle]) -> list[Idle]:
    """Each key with its first reason, and without the parts of what is idle as a whole."""
    first: dict[Key, Idle] = {}
    for idle in found:
        first.setdefault(idle.key, idle)
    return [
        idle for key, idle in first.items() if not any(key[:n] in first for n in range(len(key)))
    ]


def _dotted(key: Iterable[str | int]) -> str:
    return ".".join(map(str, key))


def _in_short(keys: list[Key]) -> str:
    """Each key, or of a long list how many each section has."""
    counts = Counter(key[0] for key in keys) if len(keys) > _MOST_NAMED else Counter()
    names = (
        f"{counts[key[0]]} keys of {key[0]}" if counts[key[0]] > 1 else _dotted(key) for key in keys
    )
    return ", ".join(dict.fromkeys(names))


def _notices(found: list[Idle], document: Document) -> list[Notice]:
    """A warning for each key that was idle when it was written, and one remark for the others.

    These acted until a later file or `--set` chose another form, which is what those are for.
    """
    written = [idle for idle in found if document.written_in(idle.key) >= 0]
    mistaken = [
        idle
        for idle in written
        if all(document.changed_in(cause) <= document.written_in(idle.key) for cause in idle.causes)
    ]
    notices = [
        Notice(
            Code.UNUSED_SETTING,
            f"{document.origin(idle.key).place}: {_dotted(idle.key)} has no effect, since "
            f"{idle.since}. To use it, {idle.remedy}.",
            _dotted(idle.key),
        )
        for idle in _outermost(mistaken)
    ]
    warned, by_reason = {idle.key for idle in mistaken}, dict[str, list[Key]]()
    for idle in _outermost(written):
        if idle.key not in warned:
            by_reason.setdefault(idle.since, []).append(idle.key)
    if by_reason:
        listed = "; ".join(f"{_in_short(keys)}, since {why}" for why, keys in by_reason.items())
        notices.append(
            Notice(Code.INHERITED_SETTING, f"Inherited, and now without effect: {listed}.")
        )
    return notices
