"""The checks that span the sections of an assessment's settings."""

from collections.abc import Iterator

from muppy.errors import Key, SettingError
from muppy.methods import DEFAULT
from muppy.schema.base import by_age
from muppy.settings.assessment import Settings
from muppy.settings.observations import FISHERY_KINDS
from muppy.settings.problems import Problems


def _of_tacs(settings: Settings) -> Iterator[SettingError]:
    rule, year = settings.forecast.rule, settings.tac_year
    if not rule.tacs:
        return
    period = {
        "calendar": f"the calendar year {year}",
        "september": f"the fishing year from September {year} to August {year + 1}",
        "autumn": f"the fishery that began in the autumn of {year}",
    }[settings.forecast.fishing_year]
    if year not in rule.tacs:
        yield SettingError(
            "forecast.rule.tacs",
            f"the TAC in force is missing. Add '{year}: KT', the TAC for {period}.",
        )
    elif rule.last_tac not in (None, rule.tacs[year]):
        yield SettingError(
            "forecast.rule.last_tac",
            f"it is {rule.last_tac:g}, but 'tacs' has {rule.tacs[year]:g} for {period}. Remove "
            "'last_tac', and keep the TACs in 'tacs'.",
        )


def _of_advice(settings: Settings) -> Iterator[SettingError]:
    if settings.forecast.advice and settings.last_advice is None:
        yield SettingError(
            "forecast.advice",
            f"the last advice is missing. Add '{settings.tac_year}: KT', for the TAC in force.",
        )


def _of_recruits(settings: Settings) -> Iterator[SettingError]:
    given, key = settings.forecast.recruitment, ("forecast", "recruitment")
    if given.span:
        first, last = map(settings.year_of, given.span)
        if not settings.years.first <= first <= min(last, settings.years.last):
            yield SettingError(
                (*key, "resample" if given.resample else "geometric_mean"),
                f"{first} to {last} is no span of the fitted years. Give [first, last], from "
                f"{settings.years.first} to {settings.years.last}.",
            )
    earliest = max(settings.assessment_year - len(settings.ages.all) + 2, settings.years.first)
    for year in given.numbers:
        if year < earliest:
            yield SettingError(
                (*key, year),
                f"only the recruits of {earliest} and later can be replaced, since older ones are "
                f"not a year class of their own in {settings.assessment_year}. Remove {year}.",
            )


def _contradictions(settings: Settings) -> Iterator[SettingError]:
    ages = settings.ages
    trigger = settings.forecast.rule.trigger_biomass
    named_ages: dict[Key, tuple[int | None, range]] = {
        ("fbar", "first_age"): (settings.fbar.first_age, ages.all),
        ("fbar", "last_age"): (
            settings.fbar.last_age,
            range(max(settings.fbar.first_age, ages.fished[0]), ages.last + 1),
        ),
        ("reference_biomass", "from_age"): (settings.reference_biomass.from_age, ages.all),
        ("selection", "flat_from_age"): (settings.selection.flat_from_age, ages.fished),
        ("report", "recruitment_age"): (settings.report.recruitment_age, ages.all),
        ("forecast", "rule", "trigger_biomass"): (trigger.from_age if trigger else None, ages.all),
    }
    for number, migration in enumerate(settings.migrations):
        named_ages["migrations", number, "age"] = (migration.age, ages.all)
        if migration.year < settings.years.first:
            yield SettingError(("migrations", number), "it is dated before the first year.")
    for key, (age, allowed) in named_ages.items():
        if age is not None and age not in allowed:
            yield SettingError(key, f"{age} is outside the ages {allowed.start} to {ages.last}.")

    for name, survey in settings.surveys.items():
        if survey.kind in FISHERY_KINDS and settings.method == DEFAULT:
            problem = (
                f"the default method has no index of {survey.kind}. Set 'method: state_space'."
            )
            yield SettingError(("surveys", name, "kind"), problem)

    yield from _of_tacs(settings)
    yield from settings.rule.contradictions()
    yield from _of_advice(settings)
    yield from _of_recruits(settings)
    if settings.period_ends != sorted(settings.period_ends):
        yield SettingError("selection.period_ends", "the years must be in rising order.")
    if settings.natural_mortality.at_age is None and not settings.m_by_year:
        yield SettingError(
            "natural_mortality",
            "M is not given. Add 'natural_mortality: {at_age: 0.2}' or a table.",
        )
    for name in ("f_before", "m_before"):
        key = ("spawning", name)
        if by_age(getattr(settings.spawning, name), ages.spawning, key).max() > 1:
            yield SettingError(key, "a share cannot be above 1.")
    if (settings.direction == "backward" or settings.reweight) and not settings.surveys:
        yield SettingError("surveys", "the backward model needs at least one survey.")
    if settings.direction == "backward" and settings.reweight:
        yield SettingError("reweight", "it ends in a forward fit. Set 'direction: forward'.")


def check_consistency(settings: Settings) -> None:
    """Refuse settings whose sections contradict each other, naming every contradiction."""
    with Problems() as problems:
        for error in _contradictions(settings):
            problems.add(error)
