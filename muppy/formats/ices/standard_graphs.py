"""The ICES Standard Graphs XML file."""

import math
from xml.etree import ElementTree

from muppy.advice.assessment import Assessment
from muppy.notices import Code, Notice
from muppy.reporting.panels import printable
from muppy.settings.assessment import Settings
from muppy.tables import Columns, rows_of

_TONNES = 1000
_CATCHES = {"Catches": "catch", "Landings": "landings", "Discards": "discards"}
_NO_RHO = "lacks Mohn's rho (Assessment_retro-bias), which ICES requires."
_RUN_RETRO = "Run `muppy retro` into this folder, and then `muppy report`."


def _add(parent: ElementTree.Element, values: dict[str, object]) -> None:
    for tag, value in values.items():
        if isinstance(value, float):
            value = f"{value:.10g}" if math.isfinite(value) else None
        if value is not None:
            ElementTree.SubElement(parent, tag).text = printable(str(value))


def retro_bias(settings: Settings, mohn_rho: Columns | None) -> dict[str, object]:
    """Mohn's ρ under ICES' names; nothing if no peel gave it."""
    rows = {row["quantity"]: row for row in rows_of(mohn_rho)} if mohn_rho else {}
    if not rows or not rows["ssb"]["peels"]:
        return {}
    # Y says that ρ is that of the year after the last catch.
    return {
        "TerminalYear": settings.years.last,
        "RetroAssessment": int(rows["ssb"]["peels"]),
        "Fbarrho": rows["fbar"]["rho"],
        "SSBrhoYear": "Y",
        "SSBrho": rows["ssb"]["rho"],
        "RecruitmentrhoYear": "Y",
        "Recruitmentrho": rows["recruitment"]["rho"],
    }


def upload_warnings(settings: Settings, mohn_rho: Columns | None) -> list[Notice]:
    """What ICES would miss. Only a stock with a `report.stock_code` is meant for upload."""
    if not settings.report.stock_code:
        return []
    found = []
    if not retro_bias(settings, mohn_rho):
        by_hand = "The retro has no peel: add the element by hand."
        text = f"standard_graphs.xml {_NO_RHO} {_RUN_RETRO if mohn_rho is None else by_hand}"
        found.append(Notice(Code.NOT_EXPORTED, text, "retro"))
    if settings.method != "catch_at_age" and settings.report.model_name == "SCA":
        text = (
            "standard_graphs.xml names the model SCA, statistical catch at age, but the method is "
            f"{settings.method}. Set report.model_name, or accept this warning if SCA is meant."
        )
        found.append(Notice(Code.NOT_EXPORTED, text, "report.model_name"))
    return found


def standard_graphs_xml(assessment: Assessment, mohn_rho: Columns | None = None) -> str:
    """Write the years up to the assessment year as XML, in tonnes and thousands of fish.

    Args:
        assessment: The fit with its summary table.
        mohn_rho: The retro's table of that name. Without it, a comment says what the file lacks.
    """
    settings, points = assessment.fit.settings, assessment.fit.settings.reference_points
    by_rate = settings.rule.by_harvest_rate
    biomasses = {"Blim": points.b_lim, "Bpa": points.b_pa, "MSYBtrigger": points.msy_b_trigger}
    # The points must be of the same kind as the series that they are drawn on.
    pressures = (
        (points.hr_lim, points.hr_pa, points.hr_msy)
        if by_rate
        else (points.f_lim, points.f_pa, points.f_msy)
    )
    root = ElementTree.Element("Assessment")
    _add(
        root,
        {
            "StockCode": settings.report.stock_code or settings.name,
            "AssessmentYear": settings.assessment_year,
            "ContactPerson": settings.report.contact,
            "StockCategory": 1,
            "ModelType": "A",
            "ModelName": settings.report.model_name,
            "Purpose": "Advice",
            "RecruitmentAge": settings.recruitment_age,
            "Fage": f"{settings.fbar.first_age}-{settings.fbar.last_age}",
            "CatchesLandingsUnits": "t",
            "ConfidenceIntervalDefinition": "95%",
            "RecruitmentDescription": "Recruitment",
            "RecruitmentUnits": "NE3",
            "StockSizeDescription": "SSB",
            "StockSizeUnits": "t",
            "FishingPressureDescription": "HR" if by_rate else "F",
            **{tag: value and value * _TONNES for tag, value in biomasses.items()},
            **dict(zip(("Flim", "Fpa", "FMSY"), pressures, strict=True)),
            "HRMGT": settings.forecast.rule.harvest_rate if by_rate else None,
        },
    )
    series = {
        "Recruitment": ("recruitment", 1),
        "StockSize": ("ssb", _TONNES),
        "TBiomass": ("total_biomass", _TONNES),
        "FishingPressure": ("harvest_rate" if by_rate else "fbar", 1),
    }
    for row in rows_of(assessment.tables["summary"])[: assessment.fit.n_fitted + 1]:
        is_fitted = row["year"] <= settings.years.last
        values = {"Year": row["year"]}
        if is_fitted:
            values |= {tag: row[name] * _TONNES for tag, name in _CATCHES.items() if name in row}
        for tag, (name, scale) in series.items():
            if is_fitted or tag != "FishingPressure":
                values |= {
                    lead + tag: row[name + end] * scale
                    for lead, end in (("Low_", "_lo"), ("", ""), ("High_", "_hi"))
                }
        _add(year := ElementTree.SubElement(root, "Fish_Data"), values)
        for tag, (name, _) in series.items():
            if tag in values and row.get(f"{name}_is_assumed"):
                year.append(ElementTree.Comment(f" {tag} is assumed, wholly or in part. "))
    if bias := retro_bias(settings, mohn_rho):
        _add(ElementTree.SubElement(root, "Assessment_retro-bias"), bias)
    elif mohn_rho is None:
        root.append(ElementTree.Comment(f" This file {_NO_RHO} {_RUN_RETRO} "))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True).decode() + "\n"
