"""Warnings of keys that the user wrote and that have no effect.

The fields say when they apply. This module asks them for each command, adds the keys of methods
that are not in use, and decides which keys are owed a warning and which only a remark.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from muppy.checks.facts import DataFacts
from muppy.checks.overruled import cut_length, known_weights, selection_under_growth
from muppy.errors import Key, SettingError
from muppy.methods import DEFAULT, METHODS
from muppy.notices import Code, Notice
from muppy.readers.stock_reader import Inputs
from muppy.rules.registry import RuleSettings, conditions_of_rules
from muppy.schema.applies import Case, Conditions, Unless, UnusedKey, is_default, unused_keys
from muppy.schema.base import Parameter
from muppy.settings.assessment import Settings
from muppy.settings.document import Document, merged, validated
from muppy.settings.methods import keys_of
from muppy.settings.unread import unread_keys
from muppy.stock import Stock

_MOST_NAMED = 5
_RULE = ("forecast", "rule")


def unused_settings(inputs: Inputs) -> list[Notice]:
    """Warnings of an assessment's keys without effect.

    The keys under 'simulation' and 'refpoints' are left to the commands that read them.

    Args:
        inputs: The settings, with the document that they came from and the data.

    Returns:
        A warning for each key that had no effect when it was written, and at most one remark on
        those that a later file or `--set` left without one.
    """
    settings, document = inputs.settings, inputs.document
    is_written = any(document.layers)  # a control file as it is has no key to warn of
    found = _of_assessment(settings, inputs.stock) if is_written else []
    found += _of_default_method(document, settings.method)
    found = [unused for unused in found if unused.key[0] != "simulation"]
    return [*notices_of(found, document), *cut_length(settings)]


def unused_in_forecast(settings: Settings, document: Document, stock: Stock) -> list[Notice]:
    """Warnings of the keys under 'forecast', for a stored fit, whose data files may be gone.

    Args:
        settings: Those of the fit, with the changes for the new forecast.
        document: Where the changes were written.
        stock: The stored data.
    """
    whole = Case(settings, DataFacts(settings, stock, has_files=False))
    return notices_of(_found(whole, lambda section: section == "forecast"), document)


def unused_in_simulation(inputs: Inputs, closed_loop: bool) -> list[Notice]:
    """Warnings of the keys under 'simulation', and of those that a simulation overrules.

    Args:
        inputs: The settings, with the document that they came from and the data.
        closed_loop: Whether the stock is assessed anew in each simulated year.
    """
    settings = inputs.settings
    whole = Case(settings, DataFacts(settings, inputs.stock), closed_loop)
    found = _under_every_rule(whole, lambda section: section in ("forecast", "simulation"))
    found = [unused for unused in found if unused.key[0] == "simulation"]
    notices = notices_of(found, inputs.document)
    if not closed_loop:
        variants = dict(_variants(settings)).values() or [settings]
        notices += known_weights(settings, (variant.rule for variant in variants))
    return [*notices, *selection_under_growth(settings)]


def unused_in_refpoints(inputs: Inputs) -> list[Notice]:
    """Warnings of the keys under 'refpoints'.

    Args:
        inputs: The settings, with the document that they came from and the data.
    """
    whole = Case(inputs.settings, DataFacts(inputs.settings, inputs.stock))
    return notices_of(_found(whole, lambda section: section == "refpoints"), inputs.document)


def removable_keys(settings: Settings, stock: Stock) -> list[Key]:
    """The keys that can be left out with no change to any result, whoever wrote them.

    Args:
        settings: Those of an assessment, whose data files must be there.
        stock: The data that were read for them.

    Returns:
        The keys in an order to delete them in, with a list's later entries first.
    """
    kept = {method for method in METHODS if keys_of(method).keeps_unused_keys}
    keys = [unused.key for unused in _outermost(_of_assessment(settings, stock))]
    # The catches that follow an unused one would move to other years.
    return [key for key in reversed(keys) if key[0] not in kept and key[2:-1] != ("catches",)]


def _of_assessment(settings: Settings, stock: Stock) -> list[UnusedKey]:
    whole = Case(settings, DataFacts(settings, stock))
    return _under_every_rule(whole, lambda section: section != "refpoints")


def _found(whole: Case, is_wanted: Callable[[str], bool]) -> list[UnusedKey]:
    """What the fields and the method in use say of the keys in the wanted sections."""
    method = whole.settings.method

    def is_asked(case: Case) -> bool:
        section = str(case.key[0])
        # The conditions within a method's block take it to be in use. Those of a parameter do not.
        is_foreign = section in METHODS and section != method and len(case.key) > 1
        return is_wanted(section) and (not is_foreign or isinstance(case.section, Parameter))

    further = {**_of_other_methods(method), **keys_of(method).conditions, **conditions_of_rules()}
    return list(unused_keys(whole, further=further, where=is_asked))


def _only_under(method: str) -> Unless:
    return Unless(
        lambda case: case.settings.method != method,
        since="the method is {settings.method}",
        remedy=f"set 'method: {method}'",
        causes="method",
    )


def _of_other_methods(method: str) -> Conditions:
    """For their blocks, and for the keys that they own and this method does not read."""
    return {
        key: [_only_under(other)]
        for other in METHODS
        if other not in (method, DEFAULT)
        for key in (other, *keys_of(other).owns)
        if key not in keys_of(method).all_read
    }


def _of_default_method(document: Document, method: str) -> list[UnusedKey]:
    """Its keys that were written and that this method does not read, so validation dropped them."""
    if method == DEFAULT:
        return []
    written = validated(Settings, merged(document.values, {"method": DEFAULT}))
    since, remedy = f"the method is {method}", f"set 'method: {DEFAULT}'"
    given = (key for key in unread_keys(written, method) if not is_default(written, key))
    return [UnusedKey(key, [("method",)], since, remedy) for key in given]


def _variants(settings: Settings) -> Iterator[tuple[str, Settings]]:
    """The settings under each of 'simulation.rules'."""
    for name, given in settings.simulation.rules.items():
        changes = {key: value for key, value in given.items() if key != "start_ssb"}
        with suppress(SettingError):  # `simulate` refuses it, and the other commands need not
            rule = validated(RuleSettings, merged(settings.forecast.rule.model_dump(), changes))
            yield name, settings.changed(forecast={"rule": rule})


def _under_every_rule(whole: Case, is_wanted: Callable[[str], bool]) -> list[UnusedKey]:
    """What neither the forecast's rule nor a variant of it uses, and each variant's unused keys."""
    found, of_variants = _found(whole, is_wanted), []
    for name, variant in _variants(whole.settings):
        changed = {(*_RULE, key) for key in whole.settings.simulation.rules[name]}
        in_variant = _found(whole._replace(settings=variant), is_wanted)
        still_unused = {unused.key for unused in in_variant if _may_depend_on_rule(unused)}
        found = [
            unused
            for unused in found
            if not _may_depend_on_rule(unused)
            or unused.key in still_unused
            or unused.key[:3] in changed  # the variant does not use the forecast's value
        ]
        of_variants += [
            unused._replace(key=("simulation", "rules", name, *unused.key[2:]), causes=[])
            for unused in in_variant
            if unused.key[:3] in changed
        ]
    return found + of_variants


def _may_depend_on_rule(unused: UnusedKey) -> bool:
    return unused.key[0] == "forecast" or any(cause[:2] == _RULE for cause in unused.causes)


def _outermost(found: list[UnusedKey]) -> list[UnusedKey]:
    """Each key with its first reason, and without the parts of what is unused as a whole."""
    first: dict[Key, UnusedKey] = {}
    for unused in found:
        first.setdefault(unused.key, unused)
    return [first[key] for key in first if not any(key[:n] in first for n in range(len(key)))]


def _dotted(key: Iterable[str | int]) -> str:
    return ".".join(map(str, key))


def _in_short(keys: list[Key]) -> str:
    """Each key, or of a long list how many each section has."""
    counts = Counter(key[0] for key in keys) if len(keys) > _MOST_NAMED else Counter()
    names = (
        f"{counts[key[0]]} keys of {key[0]}" if counts[key[0]] > 1 else _dotted(key) for key in keys
    )
    return ", ".join(dict.fromkeys(names))


def notices_of(found: list[UnusedKey], document: Document) -> list[Notice]:
    """A warning for each key that had no effect when it was written, and one remark for the others.

    Those acted until a later file or `--set` chose another form, which is what these are for.

    Args:
        found: The keys without effect, each with all its reasons. Any that the user did not write
            is passed over.
        document: Says in which file, or with which option, each key was written.
    """
    written = [unused for unused in found if document.written_in(unused.key) >= 0]
    mistaken = [
        unused
        for unused in written
        if max(map(document.changed_in, unused.causes), default=-1)
        <= document.written_in(unused.key)
    ]
    notices = [
        Notice(
            Code.UNUSED_SETTING,
            f"{document.origin(unused.key).place}: {_dotted(unused.key)} has no effect, since "
            f"{unused.since}. To use it, {unused.remedy}.",
            _dotted(unused.key),
        )
        for unused in _outermost(mistaken)
    ]
    warned, by_reason = {unused.key for unused in mistaken}, dict[str, list[Key]]()
    for unused in _outermost(written):
        if unused.key not in warned:
            by_reason.setdefault(unused.since, []).append(unused.key)
    if by_reason:
        listed = "; ".join(f"{_in_short(keys)}, since {why}" for why, keys in by_reason.items())
        notices.append(
            Notice(Code.INHERITED_SETTING, f"Inherited, and now without effect: {listed}.")
        )
    return notices
