"""The parameter files that a Muppet control file points to."""

from math import exp
from typing import Any, NamedTuple

from muppy.formats.muppet.values import Translation, Values
from muppy.settings.muppet_record import logged

RECRUITMENT_NAMES = (
    "Rmax",
    "the SSB break",
    "recruitment sigma",
    "recruitment autocorrelation",
    "the power of SSB on sigma",
    "the productivity shift",
)
_SELECTION_PARAMETERS = {
    "by_age": ("EstimatedSelection",),
    "logistic_age": ("Catchlogitslope", "Catchlogitage50"),
    "logistic_size": ("selslope", "fullselwt"),
}


class SurveyEntry(NamedTuple):
    """What later files need to know of a survey."""

    name: str
    of_ssb: bool
    has_cv: bool
    power: dict[str, Any]


class Layout(NamedTuple):
    """What the control file says about the content of the other files."""

    current: bool
    surveys: list[SurveyEntry]
    recruitment_values: list[float]
    recruitment_phases: list[int]
    shift_year: int
    steps_in_q: dict[str, dict[str, Any]]


def signed_age_biomass(age: int, out: Translation) -> dict[str, Any]:
    """A biomass from an age, which Muppet makes negative to ask for catch weights."""
    first_age = max(abs(age), out.get("ages.first"))
    return {"from_age": first_age, "weights": "catch" if age < 0 else "stock"}


def data_ages(out: Translation, first: str = "ages.first") -> range:
    """The ages that the data files have, from the one that `first` names."""
    return range(out.get(first), out.get("ages.last_in_data") + 1)


def read_survey(
    file: Values, out: Translation, name: str, estimates_kappa: bool, of_ssb: bool
) -> None:
    """Translate a survey's correlation, timing, pattern of σ, and ε."""

    def put(key: str, value: object) -> None:
        out.put(("surveys", name, key), value, file)

    if of_ssb:  # only the switch for weights bears on it, through the data file's columns
        put("own_weights", len(file.words) > 3 and file.words[3][1] == "1")
        return
    kappa = file.number("the correlation between ages", *(() if estimates_kappa else (0, 0.999)))
    put("correlation", {"value": kappa, "estimate": estimates_kappa})
    out.record.given[f"Surveycorr[{len(out.record.first_ages)}]"] = kappa
    put("m_before", file.number("the share of M before the survey", 0, 1))
    put("f_before", file.number("the share of F before the survey", 0, 1))
    put("own_weights", file.switch("whether the data file has weights"))
    first = file.integer("the first age listed", 0, 200)
    ages = range(first, file.integer("the last age listed", first, 200) + 1)
    last_age = out.document.values["surveys"][name]["last_age"]
    put("sigma_pattern", file.at_ages("the sigma pattern", ages))
    put("epsilon", file.at_ages("epsilon", ages, used_to=min(last_age, out.get("ages.last"))))


def _put_recruitment(file: Values, out: Translation, layout: Layout) -> None:
    lower = [file.number(f"the lower bound of {name}", -700, 700) for name in RECRUITMENT_NAMES]
    upper = [file.number(f"the upper bound of {name}", -700, 700) for name in RECRUITMENT_NAMES]
    keys = (
        "r_max",
        "breakpoint",
        "sigma",
        "autocorrelation",
        "sigma_by_ssb.power",
        "productivity_shift.drop",
    )
    rows = zip(
        keys, layout.recruitment_values, layout.recruitment_phases, lower, upper, strict=True
    )
    for number, (key, value, phase, low, high) in enumerate(rows):
        is_optional = number >= 4
        scaled = value if is_optional else logged(value)
        out.record.declare(f"estSSBRecParameters[{number + 1}]", phase > 0, scaled)
        if (
            is_optional
            and phase <= 0
            and (value == 0 or (number == 4 and value < 0 and phase == -1))
        ):
            continue
        bounds = [low, high] if is_optional else [exp(low), exp(high)]
        estimated = {"value": value, "estimate": True, "bounds": bounds}
        out.put(f"recruitment.{key}", estimated if phase > 0 else value, file)
    if "productivity_shift" in out.get("recruitment"):
        out.put("recruitment.productivity_shift.after_year", layout.shift_year, file)


def read_bounds(file: Values, out: Translation, layout: Layout) -> int:
    """The bounds-and-phases file. Returns the phase of misreporting, which shapes another file."""
    _put_recruitment(file, out, layout)
    _read_survey_phases(file, out, layout)
    forms = [form for form in _SELECTION_PARAMETERS if file.phase(f"selection {form}")]
    if len(forms) != 1:
        file.fail(
            f"{len(forms)} forms of selection are estimated, which is not supported. Give exactly "
            "one of these three phases a value above 0."
        )
    out.put("selection.model", forms[0], file)
    out.record.estimated |= set(_SELECTION_PARAMETERS[forms[0]])
    misreporting_phase = file.integer("the phase of misreporting")
    out.record.declare("logMisreportingRatio", misreporting_phase > 0)
    out.put("natural_mortality.multiplier.estimate", file.phase("the M multiplier"), file)
    if layout.current and file.phase("the step in q", None if layout.steps_in_q else -1):
        out.record.estimated.add("logSurveyQchange")
        for name, step in layout.steps_in_q.items():
            out.put(("surveys", name, "q_step"), step, file)
    if "tags" in out.document.values:
        bounds = [
            exp(file.number(f"the {end} bound of log tag loss", -700, 700))
            for end in ("lower", "upper")
        ]
        loss = {"estimate": file.phase("tag loss"), "bounds": bounds}
        held = {} if loss["estimate"] else {"value": bounds[0] * exp(0.1)}  # where Muppet starts it
        out.put("tags.loss", loss | held, file)
        for key in ("release_years", "recapture_years", "release_ages"):
            window = [file.integer(f"the {end} of the tags' {key}") for end in ("first", "last")]
            out.put(f"tags.{key}", window, file)
    return misreporting_phase


def _read_survey_phases(file: Values, out: Translation, layout: Layout) -> None:
    ssb_floor = file.number("the floor of an SSB survey's log sigma", -20, 20)
    floor = file.number("the floor of a survey's log sigma", -20, 0.99)
    if not file.phase("survey catchability") and layout.surveys:
        file.fail("catchability that is not estimated is not supported. Set its phase above 0.")
    record = out.record
    record.log_ssb_sigma_floor, record.log_sigma_floor = ssb_floor, floor
    has_powers = record.declare("SurveyPowerest", file.phase("survey powers"))
    has_total = [
        record.declare(f"surveytotalpow[{n}]", file.phase(f"the total power of {survey.name}"))
        for n, survey in enumerate(layout.surveys, start=1)
    ]
    for survey, estimated in zip(layout.surveys, has_total, strict=True):
        what = f"the type of total power of {survey.name}"
        kind = 2
        if layout.current:
            kind = file.choice(what, (1, 2)) if estimated else file.integer(what)
        values: dict[str, Any] = {}
        if survey.of_ssb:
            free = {"estimate": True, "bounds": [exp(ssb_floor), exp(-0.7)]}
            values["sigma_multiplier"] = exp(ssb_floor + 0.2) if layout.current else free
        else:
            values["sigma_floor"] = exp(floor)
            values["sigma_free_by_age"] = layout.surveys[0].has_cv
            values["power"] = survey.power if has_powers else None
            if not has_powers:
                record.unpinned_powers[survey.name] = survey.power
            if estimated:
                values["total_power"] = {"of": "numbers" if kind == 1 else "biomass"}
        for key, value in values.items():
            out.put(("surveys", survey.name, key), value, file)


def read_stock(file: Values, out: Translation, layout: Layout, n_migrations: int) -> None:
    """Translate M, the timing of spawning, the σ of recruitment by SSB, and the migrations."""
    out.put("natural_mortality.at_age", file.at_ages("M", data_ages(out), 20), file)
    out.put("natural_mortality.multiplier.value", file.number("the M multiplier", 1e-9), file)
    ages = data_ages(out, "ages.first_spawning")
    out.put("spawning.f_before", file.at_ages("the share of F before spawning", ages, 1), file)
    last = out.get("ages.last")
    out.put(
        "spawning.m_before", file.at_ages("the share of M before spawning", ages, 1, last), file
    )
    if layout.recruitment_values[4] > 0 or layout.recruitment_phases[4] != -1:
        is_used = "sigma_by_ssb" in out.get("recruitment")
        for key in ("reference_ssb", "lowest", "highest"):
            value = file.number(f"the {key} value for sigma by SSB", unused=None if is_used else 0)
            if is_used:
                out.put(f"recruitment.sigma_by_ssb.{key}", value, file)
    years = [
        file.integer(f"the year of migration {n + 1}", 1000, 9000) for n in range(n_migrations)
    ]
    arrivals = [
        {"year": year, "age": file.integer(f"the age of the migration in {year}", 0, 200)}
        for year in years
    ]
    out.put("migrations", arrivals, file)


def read_catch(file: Values, out: Translation, current: bool, n_periods: int, phase: int) -> None:
    """Translate the selection periods and the misreporting, whose phase is `phase`."""
    if n_periods > 1:
        file.likely_cause = (
            f"Most likely it has fewer period ends than the {n_periods - 1} that the control "
            f"file's {n_periods} selection periods need. "
        )
    has_periods = out.get("selection.model") == "by_age"
    ends = [
        file.integer(f"the last year of selection period {n}", unused=None if has_periods else 0)
        for n in range(1, n_periods)
    ]
    out.put("selection.period_ends", ends, file)
    if phase > (-10 if current else 0):
        last_year = file.integer("the last year of misreporting", unused=None if phase > 0 else 0)
        applies = last_year >= out.get("years.first")
        ratio = (
            file.number("the misreporting ratio", unused=None if applies else 1) if current else 1.0
        )
        out.record.given["logMisreportingRatio"] = logged(ratio)
        if applies and (phase > 0 or ratio != 1):
            misreporting = {
                "last_year": last_year,
                "ratio": {"value": ratio, "estimate": phase > 0},
            }
            out.put("catch.misreporting", misreporting, file)


def read_likelihood(file: Values, out: Translation, surveys: list[SurveyEntry]) -> None:
    """Translate the errors of the catch and the landings, and each component's weight."""
    out.put("catch.sigma_pattern", file.at_ages("the catch sigma pattern", data_ages(out)), file)
    out.put("catch.epsilon", file.number("the catch epsilon", 0), file)
    out.put("landings.sigma", file.number("the sigma of landings", 1e-9), file)
    out.put("catch.heavy_tails", file.switch("whether catch errors have heavy tails"), file)
    heavy_tails = file.switch("whether survey errors have heavy tails")
    last_used = 8 if "tags" in out.document.values else 4
    weights = {
        n: file.number(
            f"the weight of likelihood component {n}", unused=None if n <= last_used else 0
        )
        for n in range(1, 11)
    }
    for number, section in ((1, "catch"), (2, "landings"), (3, "recruitment"), (8, "tags")):
        if section in out.document.values:
            out.put(f"{section}.weight", weights[number], file)
    out.record.survey_weight = weights[4]
    are_given = file.remaining > 0
    for survey in surveys:
        weight = file.number(f"the weight of {survey.name}", 0) if are_given else 1.0
        out.put(("surveys", survey.name, "weight"), weights[4] * weight, file)
        out.put(("surveys", survey.name, "heavy_tails"), heavy_tails and not survey.of_ssb, file)
