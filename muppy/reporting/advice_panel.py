"""The advice in one line, and the arithmetic behind it."""

from muppy.advice.assessment import Assessment
from muppy.advice.tac import Advice
from muppy.reporting.labels import biomass_label, labels
from muppy.reporting.panels import Panel
from muppy.reporting.rounding import amount
from muppy.settings.assessment import Settings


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
        name = f"{biomass_label(rule.trigger_biomass, settings)} on 1 January {year}"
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


def _msy_lines(advice: Advice, settings: Settings) -> list[str]:
    points, rule, ssb = settings.reference_points, settings.forecast.rule, advice.trigger or 0.0
    year, trigger = settings.advice_year, points.msy_b_trigger or 0.0
    read = f"SSB in {year - (rule.trigger_year == 'intermediate')} is {amount(ssb)} kt"
    if ssb >= trigger:
        lines = [
            f"{read}, not below MSY Btrigger = {trigger:g} kt, so F = Fmsy = {points.f_msy:g}."
        ]
    else:
        lines = [
            f"{read}, below MSY Btrigger = {trigger:g} kt, so F = {points.f_msy:g} x "
            f"{amount(ssb)} / {trigger:g} = {(points.f_msy or 0.0) * ssb / trigger:.4g}."
        ]
    if advice.is_capped:
        later = f"SSB in {year + (rule.b_lim_year == 'next')} below Blim = {points.b_lim:g} kt"
        action = f"it is lowered to {advice.rate:.4g}" if advice.rate else "so would F = 0"
        lines.append(f"That F would leave {later}, {'so' if advice.rate else 'and'} {action}.")
    elif points.b_lim is None:
        lines.append("No Blim is given, so the advice is not checked against it.")
    if settings.forecast.fishing_year == "september":
        lines.append(
            f"The TAC is a third of the catch in {year - 1} and two thirds of that in {year}."
        )
    return [f"ICES' MSY approach. {lines[0]}", *lines[1:]]


def _arithmetic(assessment: Assessment) -> list[str]:
    advice, settings = assessment.advice, assessment.fit.settings
    rule = settings.forecast.rule
    if advice.is_given:
        key = "catches" if rule.type == "target_f" else "next_tac"
        return [f"This TAC is given in the settings (forecast.rule.{key}), not computed."]
    if advice.trigger is None:
        kinds = {"status_quo": "F as in the last fitted years", "catch": "the catches given"}
        return [f"From {kinds.get(rule.type, 'the F values given')}; no harvest rule sets a TAC."]
    if rule.type == "ices_msy":
        return _msy_lines(advice, settings)
    terms = _target_f_terms if rule.type == "target_f" else _harvest_rate_terms
    trigger = _trigger_lines(assessment, advice.trigger) if rule.b_trigger else []
    return [terms(advice, settings), *trigger]


def advice_panel(assessment: Assessment) -> Panel:
    """The TAC and the arithmetic behind it."""
    lines = _arithmetic(assessment)
    warning = " (NOT CONVERGED: do not use)" if not assessment.fit.converged else ""
    lines = [advice_sentence(assessment) + warning, *lines]
    if assessment.fit.settings.gives_advice:
        return Panel("Advice", lines=lines)
    remedy = (
        "This is not advice. For that, give reference_points and a forecast.rule such as ices_msy."
    )
    return Panel("Projection", lines=[*lines, remedy])
