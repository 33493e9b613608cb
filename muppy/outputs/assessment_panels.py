"""An assessment in words and rounded tables."""

import math
import re

from muppy.advice.assessment import Assessment
from muppy.advice.catch_parts import SPLIT, fbar_name
from muppy.advice.tac import Advice
from muppy.columns import rows_of, where
from muppy.estimate import Estimate, OwnTable
from muppy.model.projection import CLOSED_FBAR
from muppy.outputs.panels import Panel, Shown, formatted
from muppy.outputs.rounding import amount, change, ices, percent, whole
from muppy.registry import method_named
from muppy.settings.assessment import Settings
from muppy.settings.management import Biomass
from muppy.settings.state_space import StateSpace

POINT_NAMES = {
    "b_lim": "Blim",
    "b_pa": "Bpa",
    "b_trigger": "Btrigger",
    "msy_b_trigger": "MSY Btrigger",
    "hr_msy": "HRmsy",
    "hr_pa": "HRpa",
    "hr_lim": "HRlim",
    "f_msy": "Fmsy",
    "f_pa": "Fpa",
    "f_lim": "Flim",
}


def _biomass_label(biomass: Biomass, settings: Settings) -> str:
    if biomass.above_length:
        return f"B{biomass.above_length:g}cm+"
    return f"B{settings.ages.fished[0] if biomass.from_age is None else biomass.from_age}+"


def labels(settings: Settings) -> dict[str, str]:
    """What the field calls each of the summary's quantities for this stock."""
    return {
        "ref_biomass": _biomass_label(settings.reference, settings),
        "ssb": "SSB",
        "recruitment": f"Recruitment (age {settings.recruitment_age})",
        "catch": "Yield",
        "fbar": f"F{settings.fbar.first_age}-{settings.fbar.last_age}",
        "harvest_rate": "Harvest rate",
        "tac": "TAC",
    }


def _summary_columns(settings: Settings) -> Shown:
    names = labels(settings)
    parts = {name: name.capitalize() for name in SPLIT if settings.data.landed_fraction}
    fleets = settings.block(StateSpace).fleets if settings.method == "state_space" else {}
    parts |= {f"catch_{name}": name for name in fleets if len(fleets) > 1}
    return {
        "year": ("Year", whole),
        "ref_biomass": (names["ref_biomass"], amount),
        "ref_biomass_cv": (f"CV({names['ref_biomass']})", percent),
        "ssb": ("SSB", amount),
        "ssb_cv": ("CV(SSB)", percent),
        "recruitment": (f"Recruits({settings.recruitment_age})", whole),
        "catch": ("Yield", amount),
        **{name: (title, amount) for name, title in parts.items()},
        "fbar": (names["fbar"], ices),
        **{fbar_name(name): (f"F {name.removeprefix('catch_')}", ices) for name in parts},
        "harvest_rate": ("Harvest rate", ices),
        "tac": ("TAC", amount),
    }


def history_panel(assessment: Assessment) -> Panel:
    """The fitted years."""
    fit = assessment.fit
    table = where(assessment.tables["summary"], slice(fit.n_fitted))
    units = "Biomass and yield in thousand tonnes; recruits in thousands."
    return Panel("Stock summary", formatted(table, _summary_columns(fit.settings)), [units])


def forecast_panel(assessment: Assessment) -> Panel:
    """The short-term table."""
    cells = formatted(assessment.tables["forecast"], _summary_columns(assessment.fit.settings))
    note = ["Each TAC stands in the year in which it is set."] if "TAC" in cells else []
    return Panel("Short-term forecast", cells, note)


def options_panel(assessment: Assessment) -> Panel:
    """The catch options."""
    table, settings = assessment.tables["catch_options"], assessment.fit.settings
    year = int(table["year"][0])
    shown: Shown = {
        "basis": ("Basis", str),
        "catch": (f"Catch {year}", amount),
        "catch_cv": ("CV(catch)", percent),
        "fbar": (labels(settings)["fbar"], ices),
        "fbar_cv": ("CV(F)", percent),
        "ssb": (f"SSB {year + 1}", amount),
        "ssb_cv": ("CV(SSB)", percent),
        "ssb_change_percent": ("SSB change", change),
        "tac_change_percent": ("TAC change", change),
        "note": ("Note", str),
    }
    lines = [f"Catches are for the calendar year {year}."]
    if settings.forecast.fishing_year == "september" and assessment.advice.tac is not None:
        lines[0] += " The rule's TAC change is that of the fishing year."
    if settings.last_tac is None:
        lines[0] += f" With no last TAC given, its change is from the catch of {year - 1}."
    elif not settings.last_tac:
        lines[0] += " The last TAC was 0, so there is no change in per cent."
    return Panel("Catch options", formatted(table, shown), lines)


def advice_sentence(assessment: Assessment) -> str:
    """The advice in one line."""
    advice, options = assessment.advice, assessment.tables["catch_options"]
    if advice.tac is None:
        return f"Catch in {options['year'][0]}: {amount(options['catch'][0])} kt"
    period = f"{advice.year}/{advice.year + 1}"
    if assessment.fit.settings.forecast.fishing_year == "calendar":
        period = str(advice.year + 1)
    return f"TAC for {period}: {amount(advice.tac)} kt"


def _harvest_rate_terms(advice: Advice, settings: Settings) -> str:
    rule = settings.forecast.rule
    year = advice.year + (rule.type == "harvest_rate_next_year")
    weight, stock = advice.last_tac_weight or 0.0, f"{labels(settings)['ref_biomass']} in {year}"
    terms = f"{advice.rate:.4g} x {amount(advice.ref_biomass or 0.0)} ({stock})"
    if weight:
        terms = f"{1 - weight:.4g} x {terms} + {weight:.4g} x {advice.last_tac:g} (last TAC)"
    return f"= {terms}" + (
        f", capped at {rule.max_harvest_rate:g} x {stock}" if advice.is_capped else ""
    )


def _target_f_terms(advice: Advice, settings: Settings) -> str:
    last = f"the catch of {advice.year}"
    if advice.last_tac is not None:
        last = f"the last TAC ({advice.last_tac:g} kt)"
    terms = [
        f"F = {advice.rate:.4g} in {advice.year + 1} gives {amount(advice.unstabilised or 0.0)} kt."
    ]
    if advice.last_tac_weight:
        terms.append(f"The stabiliser gives {last} a weight of {advice.last_tac_weight:.4g}.")
    if advice.is_capped and (most := settings.forecast.rule.max_change) is not None:
        terms.append(f"The change from {last} is held to a factor of {1 + most:g}.")
    return " ".join(terms)


def _trigger_lines(assessment: Assessment, trigger: float) -> list[str]:
    """The biomass that the rule read, beside the SSB of the tables where that is another."""
    settings, forecast = assessment.fit.settings, assessment.tables["forecast"]
    rule = settings.forecast.rule
    year = assessment.advice.year + (rule.type != "harvest_rate")
    if rule.trigger_biomass:
        name = f"{_biomass_label(rule.trigger_biomass, settings)} on 1 January {year}"
    elif rule.type == "harvest_rate":
        name = f"SSB in {year}, with the mortality of {year - 1} before spawning"
    else:
        name = f"SSB on 1 January {year}, with the weights and maturity of {year - 1}"
    is_above, is_on_f = trigger >= rule.b_trigger, rule.type == "target_f"
    effect = "applies in full" if is_above else "is reduced in proportion"
    level = "target F" if is_on_f else f"harvest rate of {rule.harvest_rate:g}"
    lines = [
        f"The rule reads {name}: {amount(trigger)} kt. That is {'above' if is_above else 'below'} "
        f"Btrigger = {rule.b_trigger:g} kt, so the {level} {effect}."
    ]
    printed = forecast["ssb"][forecast["year"] == year]
    if len(printed) and not rule.trigger_biomass and amount(printed[0]) != amount(trigger):
        lines.append(
            f"The tables give SSB at spawning time in {year}, with that year's own mortality, "
            f"weights and maturity: {amount(printed[0])} kt."
        )
    return lines


def _arithmetic(assessment: Assessment) -> list[str]:
    advice, settings = assessment.advice, assessment.fit.settings
    rule = settings.forecast.rule
    if advice.is_given:
        key = "catches" if rule.type == "target_f" else "next_tac"
        return [f"This TAC is given in the settings (forecast.rule.{key}), not computed."]
    if advice.trigger is None:
        kinds = {"status_quo": "F as in the last fitted years", "catch": "the catches given"}
        return [f"From {kinds.get(rule.type, 'the F values given')}; no harvest rule sets a TAC."]
    terms = _target_f_terms if rule.type == "target_f" else _harvest_rate_terms
    trigger = _trigger_lines(assessment, advice.trigger) if rule.b_trigger else []
    return [terms(advice, settings), *trigger]


def advice_panel(assessment: Assessment) -> Panel:
    """The TAC and the arithmetic behind it."""
    lines = _arithmetic(assessment)
    warning = " (NOT CONVERGED: do not use)" if not assessment.fit.converged else ""
    return Panel("Advice", lines=[advice_sentence(assessment) + warning, *lines])


def status_panel(assessment: Assessment) -> Panel:
    """The stock against its reference points."""
    names = labels(assessment.fit.settings)
    sentences: dict[str, list[str]] = {}
    for row in rows_of(assessment.status):
        value = f"{amount(row['value'])} kt" if row["quantity"] == "ssb" else ices(row["value"])
        point = f"{POINT_NAMES[row['reference_point']]} ({row['reference_value']:g})"
        subject = f"{names[row['quantity']]} in {row['year']} is {value}"
        sentences.setdefault(subject, []).append(
            f"{'above' if row['is_above'] else 'below'} {point}"
        )
    lines = [f"{subject}: {', '.join(parts)}." for subject, parts in sentences.items()]
    if not lines:
        summary, at = assessment.tables["summary"], assessment.fit.n_fitted
        fbar = summary["fbar"][at - 1]
        lines = [
            f"SSB in {summary['year'][at]} is {amount(summary['ssb'][at])} kt, and {names['fbar']} "
            f"in {summary['year'][at - 1]} is {ices(fbar * (fbar > CLOSED_FBAR))}.",
            "No reference points are given.",
        ]
    return Panel("Stock status", lines=lines)


def method_line(settings: Settings) -> str:
    """The method's name."""
    title = method_named(settings.method).title
    return f"Method: {re.sub(r'^(The|An?) ', lambda article: article[0].lower(), title)}."


def own_panels(fit: Estimate, most_rows: float = math.inf) -> list[Panel]:
    """The tables that only this method has."""
    return table_panels(fit.own_tables(), most_rows)


def table_panels(tables: dict[str, OwnTable], most_rows: float = math.inf) -> list[Panel]:
    """A table with more rows gives way to the name of its file."""
    panels = []
    for name, table in tables.items():
        rows = max(map(len, table.columns.values()), default=0)
        if rows > most_rows or not table.is_shown:
            panels.append(Panel(table.title, {}, [f"See the {rows} rows of {name}.csv."]))
        elif rows:
            panels.append(Panel(table.title, formatted(table.columns), list(table.lines)))
    return panels


def fit_panel(fit: Estimate) -> Panel:
    """How the fit ended, and what the method cannot give."""
    return Panel("Fit", lines=fit.account())


def outlook_panels(assessment: Assessment) -> list[Panel]:
    """All but the history, ending with what matters most."""
    parts = (forecast_panel, options_panel, advice_panel, status_panel)
    return [*(part(assessment) for part in parts), fit_panel(assessment.fit)]
