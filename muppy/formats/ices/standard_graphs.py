"""The ICES Standard Graphs XML file."""

import math
from xml.etree import ElementTree

from muppy.advice.assessment import Assessment
from muppy.columns import rows_of
from muppy.outputs.panels import printable
from muppy.settings.management import RATE_RULES

_TONNES = 1000


def _add(parent: ElementTree.Element, values: dict[str, object]) -> None:
    for tag, value in values.items():
        if isinstance(value, float):
            value = f"{value:.10g}" if math.isfinite(value) else None
        if value is not None:
            ElementTree.SubElement(parent, tag).text = printable(str(value))


def standard_graphs_xml(assessment: Assessment) -> str:
    """The years up to the assessment year, in tonnes and thousands of fish."""
    settings, points = assessment.fit.settings, assessment.fit.settings.reference_points
    by_rate = settings.forecast.rule.type in RATE_RULES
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
            "ModelName": "muppy",
            "Purpose": "Advice",
            "RecruitmentAge": settings.recruitment_age,
            "Fage": f"{settings.fbar.first_age}-{settings.fbar.last_age}",
            "CatchesLandingsUnits": "t",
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
        values = {"Year": row["year"], "Catches": row["catch"] * _TONNES if is_fitted else None}
        for tag, (name, scale) in series.items():
            if is_fitted or tag != "FishingPressure":
                values |= {
                    lead + tag: row[name + end] * scale
                    for lead, end in (("Low_", "_lo"), ("", ""), ("High_", "_hi"))
                }
        _add(ElementTree.SubElement(root, "Fish_Data"), values)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True).decode() + "\n"
