"""Muppet's prognosis file: the forecast, the rule and the simulation's noise."""

from copy import deepcopy
from itertools import product

from muppy import limits
from muppy.errors import InputError
from muppy.formats.muppet.parameter_files import signed_age_biomass
from muppy.formats.muppet.values import Translation, Values
from muppy.notices import Code, Notice

_RULES = {
    1: ("catch", "none"),
    2: ("fbar", "none"),
    3: ("harvest_rate", "steep"),
    31: ("harvest_rate", "down_only"),
    32: ("harvest_rate", "steep"),
    33: ("harvest_rate", "gradual"),
    34: ("harvest_rate", "up_only"),
    4: ("harvest_rate_next_year", "gradual"),
    5: ("target_f", "gradual"),
    6: ("f_multiplier", "none"),
}


def read_prognosis(file: Values, out: Translation, current: bool, is_autumn: bool) -> None:
    """Read the long form or the older short one; whole if either fits, else without its end."""
    before, failures = out.document, []
    for is_lenient, long_form in product((False, True), (True, False)):
        file.position, file.is_lenient, file.missing = 0, is_lenient, []
        out.document = deepcopy(before)
        try:
            _read(file, out, current, is_autumn, long_form)
        except InputError as error:
            failures.append((file.position, error))
            continue
        if long_form:
            return
        # A long file that has lost its end could pass for a short one, but with values to spare.
        if not (file.remaining and current):
            text = f"{file.path} is in the older short form, without bias and implementation error."
            out.document.warnings.append(Notice(Code.MUPPET_FILE, text))
            return
    raise max(failures, key=lambda failure: failure[0])[1]  # the form that got furthest


def _read_noise(file: Values, out: Translation, long_form: bool) -> None:
    def put(key: str, value: object) -> None:
        out.put(f"simulation.{key}", value, file)

    def series(name: str) -> None:
        put(f"{name}.sigma", file.number(f"the sigma of {name} error", 0))
        put(
            f"{name}.autocorrelation",
            file.number(f"the autocorrelation of {name} error", -0.999, 0.999),
        )

    series("weights")
    if long_form:
        put(
            "assessor_weight_years",
            file.integer("the years over which weights are averaged", 0, 100),
        )
    series("assessment")
    if long_form:
        put("assessment.bias", file.number("the assessment bias"))
        series("implementation")
        put("implementation.bias", file.number("the implementation bias"))
    put("start_error", file.number("the extra error of the starting stock", 0))
    put("start_scaler", file.number("the scaler of the starting stock", 1e-9))
    put(
        "recruitment_autocorrelation", file.number("the recruitment autocorrelation", -0.999, 0.999)
    )
    put("maturity_noise", True)


def _read(file: Values, out: Translation, current: bool, is_autumn: bool, long_form: bool) -> None:
    def put(key: str, value: object) -> None:
        out.put(f"forecast.{key}", value, file)

    code = file.choice("the rule", (*_RULES, 7, 8))
    if code not in _RULES:
        file.fail(
            f"rule {code} drives Muppet's closed loop. Use rule 3 and `muppy simulate "
            "--closed-loop`."
        )
    kind, stabiliser = _RULES[code]
    put("rule.type", kind)
    put("rule.stabiliser", "gradual" if code == 3 and not current else stabiliser)
    _read_noise(file, out, long_form)
    put("rule.b_trigger", file.number("Btrigger", 0))
    if code == 32:
        put(
            "rule.upper_level.from_biomass",
            file.number("the biomass where the rate starts to rise", 0),
        )
        put(
            "rule.upper_level.to_biomass", file.number("the biomass where the rate stops rising", 0)
        )
    max_change = file.number("the largest relative change")
    put("rule.max_change", max_change if kind == "target_f" else None)
    assessed = file.number("the assessed SSB")
    out.put("simulation.assessed_ssb", assessed if assessed > 0 else None, file)
    selection_years = file.integer("the years averaged for selection", 0, limits.YEARS)
    put("selection_years", selection_years or None)
    put("biology_years", file.integer("the years averaged for weights", 0, limits.YEARS) or None)
    if not selection_years:
        put(
            "selection",
            file.at_ages("the selection", range(out.get("ages.first"), out.get("ages.last") + 1)),
        )
    if file.switch("whether the fishing year starts in September"):
        put("fishing_year", "autumn" if is_autumn else "september")
    put("rule.last_tac_weight", file.number("the weight of the last TAC", 0, 1))
    out.put(
        "simulation.density_dependent_growth", file.switch("the density-dependence switch"), file
    )
    if kind.startswith("harvest_rate"):
        _read_harvest_rate(file, out, code)
        return
    count = file.integer("the number of catches or F values", 1, limits.FORECAST_YEARS)
    values = [file.number(f"catch or F value {n + 1} of {count}", 0) for n in range(count)]
    n_catches = {"catch": count, "f_multiplier": 0}.get(kind, 1)
    if kind != "catch" and count <= n_catches:
        file.fail(f"rule {code} needs a catch and then at least one F. Add the F, and count it.")
    put("rule.catches", values[:n_catches])
    put("rule.f", values[n_catches:])


def _read_harvest_rate(file: Values, out: Translation, code: int) -> None:
    def put(key: str, value: object) -> None:
        out.put(f"forecast.rule.{key}", value, file)

    if file.switch("1 for a reference biomass by age or 0 for by length"):
        age = file.integer("the first age of the reference biomass", -200, 200)
        out.put("reference_biomass", signed_age_biomass(age, out), file)
        age = file.integer("the first age of the trigger biomass", -200, 200)
        put("trigger_biomass", signed_age_biomass(age, out) if age else None)
    else:
        out.put("reference_biomass", {"above_length": file.number("the reference length", 1)}, file)
    put("harvest_rate", file.number("the harvest rate", 0))
    if code == 32:
        put("upper_level.harvest_rate", file.number("the second harvest rate", 0))
    put("max_harvest_rate", file.number("the highest harvest rate", 1e-9))
    put("last_tac", file.number("the last TAC", 0))
    is_used = out.get("forecast").get("fishing_year") == "september"
    put("tac_left", file.number("the TAC left on 1 January", 0, unused=None if is_used else 0))
    next_tac = file.number("the next TAC", unused=0)  # 0 leaves it to the rule
    put("next_tac", next_tac if next_tac > 0 else None)
