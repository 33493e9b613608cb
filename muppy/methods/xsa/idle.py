"""The keys that the method reads, and when they are without effect."""

from muppy.checks.idle.rows import Row, Table
from muppy.methods.xsa.tuning import shift_of
from muppy.settings.population import CURVE_KEYS

IDLE: Table = (
    Row(
        "surveys.*",
        "f_before m_before duration",
        lambda case: shift_of(case.settings, str(case.name)),
        "method surveys.*.in_assessment_year surveys.*.shifted",
        "XSA moves a survey of the assessment year to the end of the year before",
        "set 'shifted: false'",
    ),
    Row(
        "surveys.*",
        "shifted",
        lambda case: not case.it.in_assessment_year,
        "surveys.*.in_assessment_year",
        "the survey is not used in the assessment year",
        "set 'in_assessment_year: true'",
    ),
    Row(
        "surveys.*",
        "weight",
        lambda case: case.it.weight > 0,
        "method",
        "XSA weighs each survey by its own σ",
        "set it to 0, which leaves the survey out",
    ),
    *(
        Row(key, own, lambda case: not case.it.used, f"{key}.used", "it is off", "remove 'used'")
        for key, own in (("xsa.f_shrinkage", "years ages sigma"), ("xsa.taper", "years power"))
    ),
    Row(
        "xsa",
        "population_shrinkage power_to_age",
        lambda case: case.it.power_to_age not in range(case.settings.ages.fished[0], 999),
        "xsa.power_to_age ages",
        "no age of the catch has a power",
        "set xsa.power_to_age to one of them",
    ),
    Row(
        "xsa",
        "q_flat_from_age",
        lambda case: all(
            own.ages[-1] <= case.it.q_flat_from_age for own in case.stock.surveys.values()
        ),
        "ages.last",
        "no survey has an older age",
        "give an age below a survey's last",
    ),
    Row(
        "xsa.bootstrap",
        "seed",
        lambda case: not case.it.replicates,
        "xsa.bootstrap.replicates",
        "the bootstrap is off",
        "set 'replicates' above 0",
    ),
)

READS = (
    *CURVE_KEYS,
    *(f"surveys.*.{key}" for key in ("f_before", "m_before", "duration", "shifted", "weight")),
)
