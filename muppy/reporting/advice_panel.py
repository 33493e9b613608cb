"""The advice in one line, and the arithmetic behind it."""

from muppy.advice.assessment import Assessment
from muppy.reporting.panels import Panel
from muppy.rounding import amount


def advice_sentence(assessment: Assessment) -> str:
    """The advice in one line."""
    advice, options = assessment.advice, assessment.tables["catch_options"]
    if advice.tac is None:
        return f"Catch in {options['year'][0]}: {amount(options['catch'][0])} kt"
    period = f"{advice.year}/{advice.year + 1}"
    if assessment.fit.settings.forecast.fishing_year == "calendar":
        period = str(advice.year + 1)
    return f"TAC for {period}: {amount(advice.tac)} kt"


def advice_panel(assessment: Assessment) -> Panel:
    """The TAC and the arithmetic behind it."""
    warning = " (NOT CONVERGED: do not use)" if not assessment.fit.converged else ""
    lines = [advice_sentence(assessment) + warning, *assessment.advice.explanation]
    if assessment.fit.settings.gives_advice:
        return Panel("Advice", lines=lines)
    remedy = (
        "This is not advice. For that, give reference_points and a forecast.rule such as ices_msy."
    )
    return Panel("Projection", lines=[*lines, remedy])
