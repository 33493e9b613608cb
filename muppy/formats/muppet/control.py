"""Muppet's control file, in the current layout and that of 2019."""

from pathlib import Path

from muppy import limits
from muppy.formats.muppet import parameter_files as files
from muppy.formats.muppet.finder import Finder
from muppy.formats.muppet.output_file import read_output
from muppy.formats.muppet.parameter_files import Layout, SurveyEntry
from muppy.formats.muppet.pin import PIN_FILE, apply_pin
from muppy.formats.muppet.prognosis import read_prognosis
from muppy.formats.muppet.values import Translation, Values
from muppy.readers.numbers import looks_numeric
from muppy.settings.document import Document
from muppy.settings.management import MuppetSlips

_RECRUITMENT_MODELS = {
    1: ("beverton_holt", False),
    2: ("ricker", False),
    3: ("ricker", True),
    4: ("beverton_holt", True),
    5: ("hockey_stick", False),
    6: ("constant", False),
}
_CORRELATION_FORMS = {1: "by_age", 2: "young_apart", 3: "by_root_age"}
_DIRECTION = "0 for the forward model or 1 for the backward"
_TAG_LIKELIHOODS = {1: "negative_binomial", 2: "pooled_lognormal", 3: "pooled_negative_binomial"}

# Muppet's source ties two options to the names of stocks. Past this reader they are settings.
_STEP_IN_Q = {("icecod", "icesmb"): {"after_year": 2002, "ages": [1]}}
_AUTUMN_FISHERIES = ("iceher",)


def read_control(path: Path, as_muppet: bool = False) -> Document:
    """Translate a control file and its parameter files into settings.

    Args:
        path: The control file.
        as_muppet: Whether this is Muppet's own call. File names then count first from the working
            folder, and the pin file is left to the caller, since the command line may name another.

    Returns:
        Settings that know the file and line of each value, and are not yet validated.

    Raises:
        InputError: At the first value that is missing, out of range or not supported.
    """
    out = Translation(path, Finder(path, as_muppet))
    control = out.open(path)
    current = _is_current(control)
    stock_name = _read_head(control, out, current)
    _read_dimensions(control, out)
    stock_file, catch_file, likelihood_file, output_file = (
        control.file(f"the {kind} parameter file")
        for kind in ("stock", "catch", "likelihood", "output")
    )
    surveys: list[SurveyEntry] = []
    for number in range(1, control.integer("the number of surveys", 0, limits.SURVEYS) + 1):
        surveys.append(_read_survey(control, out, current, number, [s.name for s in surveys]))
    values, phases = _read_recruitment(control, out, current)
    n_migrations = control.integer("the number of migrations", 0, limits.PARAMETERS)
    prognosis_file = control.file("the prognosis file")
    out.put("data.forecast", control.optional_file("the forecast weights file"), control)
    n_periods = control.integer("the number of selection periods", 1, limits.YEARS)
    shift_year = control.integer("the last year before the productivity shift")
    if current:
        _read_tags(control, out)
        out.put("natural_mortality.by_year", control.switch("whether M is by year"), control)
    bounds_file = control.file("the bounds-and-phases file")

    steps = {
        s.name: _STEP_IN_Q[stock_name, s.name]
        for s in surveys
        if (stock_name, s.name) in _STEP_IN_Q
    }
    layout = Layout(current, surveys, values, phases, shift_year, steps)
    misreporting_phase = files.read_bounds(out.open(bounds_file), out, layout)
    files.read_stock(out.open(stock_file), out, layout, n_migrations)
    files.read_catch(out.open(catch_file), out, current, n_periods, misreporting_phase)
    files.read_likelihood(out.open(likelihood_file), out, surveys)
    read_output(out.open(output_file), out, current)
    read_prognosis(out.open(prognosis_file), out, current, stock_name in _AUTUMN_FISHERIES)
    out.put("muppet_slips", dict.fromkeys(MuppetSlips.model_fields, True), control)
    out.record.migrations, out.record.periods = n_migrations, n_periods
    out.record.declare("SigmaSurveypar", "direction" not in out.document.values)
    if out.record.pin_switch and not as_muppet:
        apply_pin(out.document, out.record, (out.finder.folder_of(PIN_FILE) or Path()) / PIN_FILE)
    return out.finished()


def is_forward(path: Path) -> bool:
    """Whether a control file asks for the forward model, whatever is wrong further down."""
    out = Translation(path, Finder(path, as_muppet=True))
    control = out.open(path)
    control.position = 5 if _is_current(control) else 4
    return not control.switch(_DIRECTION)


def _is_current(control: Values) -> bool:
    return bool(control.words) and looks_numeric(control.words[0][1])


def _read_head(control: Values, out: Translation, current: bool) -> str:
    if current and control.switch("the closed-loop switch"):
        control.fail(
            "Muppet's closed loop is not supported. Set this to 0 and use `muppy simulate "
            "--closed-loop`."
        )
    out.put("data.layout", "muppet", control)
    out.put("data.catch_and_stock", control.file("the catch-and-stock file"), control)
    out.put("data.landings", control.optional_file("the landings file"), control)
    name = control.name("the stock name" if current else "the catch residuals file")
    name = out.put("name", name if current else control.path.name.split(".")[0], control)
    if control.switch("whether to start from a pin file"):
        out.record.pin_switch = control.place
    if control.switch(_DIRECTION):
        out.put("direction", "backward", control)
        if all(out.finder.folder_of(file) for file in ("Noldest.dat", "Foldest.dat")):
            out.put("data.oldest_numbers", "Noldest.dat", control)
            out.put("data.oldest_f", "Foldest.dat", control)
    return name if current else ""


def _read_dimensions(control: Values, out: Translation) -> None:
    def put(key: str, what: str, low: int, high: int) -> int:
        return int(out.put(key, control.integer(what, low, high), control))

    first_year = put("years.first", "the first year", 1000, 9000)
    last_year = put("years.last", "the last fitted year", first_year, 9000)
    put("forecast.years", "the number of forecast years", 1, limits.FORECAST_YEARS)
    last_known = control.integer("the last data year", last_year, 9000)
    out.put("years.last_landings", last_known if last_known > last_year else None, control)
    first = put("ages.first", "the first age", 0, limits.AGES)
    last_in_data = put("ages.last_in_data", "the last age in the data", first, 200)
    last = put("ages.last", "the last age of the model", first, last_in_data)
    first_catch = put("ages.first_catch", "the first age in the catch", first, last)
    put("ages.first_spawning", "the first age in the SSB", first, last)
    out.put("ages.plus_group", control.switch("the plus-group switch"), control)
    delay = put("recruitment.delay", "the years from birth to first observation", 0, 10)
    n_flat = control.integer("the number of oldest ages with one F", 0, last - first_catch + 1)
    if n_flat == 0:
        control.fail("selection needs at least one age at which it is 1. Set this to 1 or more.")
    out.put("selection.flat_from_age", last - n_flat + 1, control)
    record = out.record
    record.years, record.ages = last_year - first_year + 1, range(first, last + 1)
    record.recruit_years = record.years + first - delay
    record.selected_ages = last - n_flat + 1 - first_catch
    if control.phase("M at the oldest age"):
        out.put("natural_mortality.oldest", "estimate", control)


def _read_survey(
    control: Values, out: Translation, current: bool, number: int, taken: list[str]
) -> SurveyEntry:
    name = control.name(f"the name of survey {number}") if current else f"survey{number}"
    name = f"{name}_{number}" if name in taken else name

    def put(key: str, value: object) -> None:
        out.put(("surveys", name, key), value, control)

    def integer(what: str, low: int = -1000) -> int:
        return control.integer(f"{what} of survey {number}", low, 9000)

    put("first_year", integer("the first year", 1000))
    last_year = integer("the last year")
    put("last_year", last_year + out.get("years.last") if current and last_year < 6 else last_year)
    first_age, last_age = integer("the first age"), integer("the last age")
    flat_from = integer("the age from which q is constant")
    free_to = integer("the last age with its own power") if current else None
    linear_from = integer("the first age with a power of 1")
    put("in_assessment_year", control.switch(f"whether survey {number} is in the assessment year"))
    kind = control.choice(f"the type of survey {number}", (1, 2) if current else (1, 2, 4))
    if kind == 2:
        control.fail("survey type 2 (biomass and proportions) is not supported. Use type 1.")
    form = control.choice(f"the correlation type of survey {number}", (1, 2, 3)) if current else 1
    estimates_kappa = control.phase(f"the correlation of survey {number}")
    out.record.declare(f"Surveycorr[{number}]", estimates_kappa)
    out.record.first_ages.append(first_age)
    out.record.last_q_ages.append(flat_from)
    out.record.last_power_ages.append(
        max(linear_from - 1, first_age) if free_to is None else free_to
    )
    logistic = control.phase(f"the logistic q of survey {number}")
    has_cv = current and control.switch(f"whether survey {number} has sampling CVs")
    of_ssb = control.switch(f"whether survey {number} is of SSB") if current else kind == 4
    put("sampling_cv", has_cv)
    if of_ssb:
        put("kind", "ssb")
        parameter_file = control.optional_file(f"the parameter file of survey {number}")
    else:
        put("first_age", max(first_age, 0))
        put("last_age", last_age)
        put("q_flat_from_age", max(flat_from, 0))
        put("correlation_form", _CORRELATION_FORMS[form])
        put("absent_rows", "zero")
        if logistic:
            put("q_logistic", {"slope": 2.0, "age50": 1.0} if current else {})
        parameter_file = control.file(f"the parameter file of survey {number}")
    if parameter_file:
        files.read_survey(out.open(parameter_file), out, name, estimates_kappa, of_ssb)
    put("data", control.file(f"the data file of survey {number}"))
    put("additions", control.optional_file(f"the residual file of survey {number}"))
    power = {"free_to_age": free_to, "linear_from_age": linear_from}
    if not current:
        return SurveyEntry(name, of_ssb, has_cv, {"free_to_age": linear_from - 1, "bounds": [1, 3]})
    return SurveyEntry(name, of_ssb, has_cv, power)


def _read_recruitment(
    control: Values, out: Translation, current: bool
) -> tuple[list[float], list[int]]:
    model, on_eggs = _RECRUITMENT_MODELS[
        control.choice("the recruitment type", _RECRUITMENT_MODELS)
    ]
    out.put("recruitment.model", model, control)
    out.put("recruitment.on_eggs", on_eggs, control)
    out.put("recruitment.corner_width", 0.5 if current else 0.01, control)
    values = [control.number(f"the value of {name}") for name in files.RECRUITMENT_NAMES]
    return values, [control.integer(f"the phase of {name}") for name in files.RECRUITMENT_NAMES]


def _read_tags(control: Values, out: Translation) -> None:
    out.record.tag_series = control.integer("the number of tag series", 0, 100)
    if not out.record.tag_series:
        return
    out.put("tags.rows", control.integer("the number of tag rows", 1), control)
    likelihood = control.choice("the tag likelihood type", _TAG_LIKELIHOODS)
    out.put("tags.likelihood", _TAG_LIKELIHOODS[likelihood], control)
    out.put("tags.data", control.file("the tag file"), control)
