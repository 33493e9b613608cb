"""Each key, under each form that it can meet, changes a result or is warned of, and never both.

A new key fails here until CHANGES has a value for it. A new form needs a line in FORMS, and a
new method one in METHOD_FORMS.
"""

from functools import cache, partial
from typing import Literal, get_args, get_origin

import pytest
from effects import assessed, back_calculated, reported, simulated, tables_read_once, write_stock
from pydantic import BaseModel

from muppy import InputError
from muppy.methods import DEFAULT, METHODS
from muppy.methods.state_space.settings import Cells, Smoothed
from muppy.methods.vpa.settings import VpaSettings
from muppy.rules.registry import RuleSettings
from muppy.schema.base import Parameter, Source
from muppy.settings.assessment import Settings
from muppy.settings.methods import keys_of
from muppy.settings.observations import Survey
from muppy.settings.population import Migration, PlusGroup, Recruitment, Selection
from muppy.settings.unread import DEFAULT_METHODS_KEYS

# These are read whatever else is set, and by what this test does not run.
ALWAYS_READ = {
    "muppet_tables.simulation_tables",
    "muppet_tables.unserved_switches",
    "format_version",
    "name",
    "accept_warnings",
    "data.layout",
    "fitting.max_iterations",
    "report.stock_code",
    "report.contact",
    "report.model_name",
    "simulation.long_term_years",
    "simulation.spr",
    "muppet_tables.prefix",
    "muppet_tables.suffix",
    "muppet_tables.simulation_files",
    "vpa.stock.year",
}
# These spell out what holds anyway, unless another key is set or a row of data is absent.
AS_BY_DEFAULT = {
    ("forecast.rule.stabiliser", "none"),
    ("forecast.intermediate_year.fbar", "recent"),
    ("surveys.s.absent_rows", "zero"),
    ("surveys.s.absent_rows", "missing"),
    ("report.harvest_rate_year", "calendar"),
    ("report.harvest_rate_year", "fishing"),
}


def by_age(value):
    """One number, and an entry for an age that the model lacks."""
    return [value, "{" + ", ".join(f"{age}: {value}" for age in (*range(7), 30)) + "}"]


# Switches and choices take every value by themselves, and a parameter needs only one number.
# A name without a section serves wherever it is not given with one.
CHANGES = {
    "years.first": 2002,
    "years.last": 2007,
    "years.last_landings": 2009,
    "ages.first": 2,
    "ages.last": 5,
    "ages.first_catch": 2,
    "ages.first_spawning": 3,
    "ages.last_in_data": 6,
    "data.catch_and_stock": ["combined.csv", "timed.csv"],
    "data.catch": "other_catch.csv",
    "data.catch_weights": "light.csv",
    "data.stock_weights": "weights.csv",
    "data.ssb_weights": "weights.csv",
    "data.maturity": "shares.csv",
    "data.natural_mortality": "shares.csv",
    "data.f_before_spawning": "shares.csv",
    "data.m_before_spawning": "shares.csv",
    "data.landed_fraction": "shares.csv",
    "data.landings_weights": "light.csv",
    "data.discard_weights": "light.csv",
    "data.landings": "landings.csv",
    "data.forecast": "forecast.csv",
    "data.oldest_numbers": "oldest_f.csv",
    "data.oldest_f": "oldest_n.csv",
    "data.numbers": "other_given_n.csv",
    "data.fishing_mortality": "other_given_f.csv",
    "natural_mortality.at_age": by_age(0.4),
    "natural_mortality.multiplier": 1.2,
    "natural_mortality.oldest": 0.3,
    "spawning.f_before": by_age(0.5),
    "spawning.m_before": by_age(0.5),
    "migrations": [
        "[{year: 2004, age: 3}]",
        "[{year: 2009, age: 3}]",
        "[{year: 2004, age: 2, bounds: [1, 9]}]",
    ],
    "selection.period_ends": "[2004]",
    "selection.flat_from_age": 3,
    "selection.log_bounds": "[-3, 1]",
    "selection.slope": 1.5,
    "selection.midpoint": 2.5,
    "selection.sigma": by_age(0.4),
    "selection.age_correlation": 0.5,
    "sigma_pattern": [
        0.3,
        "[0.5, 0.4, 0.3, 0.3, 0.4]",
        str({age: 0.3 + age / 50 for age in range(8)}),
    ],
    "sigma_multiplier": 0.7,
    "weight": 0.5,
    "catch.epsilon": 0.02,
    "catch.misreporting.last_year": [2005, 1990],
    "catch.misreporting.ratio": 1.3,
    "catch.plus_groups": [
        "[{age: 4, last_year: 2003}]",
        "[{age: 4, first_year: 2020}]",
        "[{age: 6}]",
    ],
    "landings.sigma": 0.3,
    "recruitment.r_max": 40000,
    "recruitment.breakpoint": 45,
    "recruitment.sigma": 0.7,
    "recruitment.autocorrelation": 0.4,
    "recruitment.sigma_by_ssb.power": 0.5,
    "recruitment.sigma_by_ssb.reference_ssb": 30,
    "recruitment.sigma_by_ssb.lowest": 1.5,
    "recruitment.sigma_by_ssb.highest": 0.6,
    "recruitment.productivity_shift.after_year": [2003, 2030],
    "recruitment.productivity_shift.drop": 0.4,
    "recruitment.corner_width": 1.5,
    "recruitment.delay": 2,
    "surveys.s.data": "gaps.csv",
    "surveys.s.first_year": [2003, 1990],
    "surveys.s.last_year": [2006, 2030],
    "surveys.s.first_age": [2, 0],
    "surveys.s.last_age": 4,
    "surveys.s.f_before": 0.5,
    "surveys.s.m_before": 0.5,
    "surveys.s.duration": 0.4,
    "surveys.s.q_flat_from_age": [3, 9],
    "surveys.s.q_logistic.slope": 2,
    "surveys.s.q_logistic.age50": 2,
    "surveys.s.q_step.after_year": [2005, 2008],
    "surveys.s.q_step.ages": ["[2, 3]", "[9]"],
    "surveys.s.q_step.factor": 1.5,
    "surveys.s.power.free_to_age": [4, 0],
    "surveys.s.power.linear_from_age": [6, 1],
    "surveys.s.power.values": 1.2,
    "surveys.s.power.bounds": "[0.5, 2]",
    "surveys.s.total_power.power": 1.2,
    "surveys.s.epsilon": by_age(2),
    "surveys.s.sigma_floor": 0.2,
    "surveys.s.correlation": 0.3,
    "surveys.s.additions": "additions.csv",
    "tags.data": "other_tags.csv",
    "tags.rows": 12,
    "tags.release_years": "[2003, 2005]",
    "tags.recapture_years": "[2004, 2006]",
    "tags.release_ages": "[3, 5]",
    "tags.loss": 0.2,
    "fbar.first_age": 2,
    "fbar.last_age": 4,
    "from_age": 4,
    "above_length": 55,
    "forecast.years": 4,
    "forecast.selection_years": 1,
    "forecast.selection": by_age(0.8),
    "biology_years": 1,
    "forecast.max_fbar": 0.01,
    "forecast.rule.catches": "[9, 8]",
    "forecast.rule.f": "[0.11]",
    "forecast.rule.harvest_rate": 0.12,
    "forecast.rule.max_harvest_rate": 0.1,
    "forecast.rule.upper_level.harvest_rate": 0.4,
    "forecast.rule.upper_level.from_biomass": 20,
    "forecast.rule.upper_level.to_biomass": 900,
    "forecast.rule.b_trigger": 70,
    "forecast.rule.last_tac_weight": 0.3,
    "forecast.rule.max_change": 0.001,
    "forecast.rule.last_tac": 17,
    "forecast.rule.tacs": "{2008: 11, 2009: 12}",
    "forecast.rule.tac_left": 3,
    "forecast.rule.next_tac": 7,
    "forecast.intermediate_year.fbar": 0.11,
    "forecast.intermediate_year.catch": 9,
    "forecast.intermediate_year.landings": 9,
    "forecast.recruitment.geometric_mean": "[2002, 2005]",
    "forecast.recruitment.resample": "[-3, 0]",
    "forecast.recruitment.numbers": ["{2010: 9000}", "{2008: 9000}", "{2030: 9000}"],
    **{f"forecast.scenarios.{key}": "[0.3]" for key in ("fbars", "catches", "tac_changes")},
    "forecast.scenarios.ssbs": "[20]",
    "forecast.advice": "{2009: 12}",
    "forecast.draws": 21,
    "forecast.seed": 2,
    **dict.fromkeys(("f_msy_lower", "f_msy_upper"), 0.3),
    **dict.fromkeys(("b_lim", "b_pa", "msy_b_trigger"), 30),
    **dict.fromkeys(("hr_msy", "hr_pa", "hr_lim", "f_msy", "f_pa", "f_lim"), 0.3),
    "report.recruitment_age": 2,
    "simulation.recruitment_autocorrelation": 0.6,
    "sigma": 0.35,
    "autocorrelation": 0.6,
    "bias": 0.2,
    "simulation.assessor_weight_years": 2,
    "simulation.growth.start.age": 3,
    "simulation.growth.start.weight": 900,
    "simulation.growth.start.drop_per_million": 2,
    "simulation.growth.start.crowding_to_age": 4,
    "simulation.growth.start.lowest_weight": 1500,
    "simulation.growth.younger_weights": ["{1: 300}", "{5: 300}"],
    "factor": 2.5,
    "power": 0.85,
    "simulation.growth.density.intercept": 0.9,
    "simulation.growth.density.drop_per_kt": 0.002,
    "simulation.growth.density.lowest": 1.1,
    "simulation.growth.density.highest": 0.5,
    "simulation.growth.maturity.midpoint": 2000,
    "simulation.growth.maturity.slope": 2,
    "simulation.assessed_ssb": 36,
    "simulation.start_scaler": 0.7,
    "simulation.start_ssb": 15,
    "simulation.start_error": 0.5,
    "simulation.assessor": "{method: xsa}",
    "simulation.faults.q_drift": "{s: 0.1}",
    "simulation.faults.noise_surveys": "[s]",
    **{
        f"simulation.faults.{key}": 0.5
        for key in ("unreported_catch", "m_factor", "selection_shift")
    },
    "simulation.rules": ["{a: {b_trigger: 70}}", "{a: {tac_left: 3}}", "{a: {start_ssb: 15}}"],
    "muppet_tables.catchable_selection": by_age(0.5),
    "muppet_tables.catchable_length": 55,
    "xsa.power_to_age": [2, 0],
    "xsa.q_flat_from_age": [3, 9],
    "xsa.min_sigma": 0.6,
    "xsa.f_shrinkage.years": 2,
    "xsa.f_shrinkage.ages": 3,
    "xsa.taper.years": 7,
    "xsa.max_passes": 3,
    "xsa.tolerance": 0.01,
    "xsa.bootstrap.replicates": 3,
    "xsa.bootstrap.seed": 2,
    "given.numbers_cv": [0.2, "shares.csv"],
    "given.f_cv": [0.2, "shares.csv"],
    "given.correlation": 0.5,
    "given.numbers_replicates": "replicates_n.csv",
    "given.f_replicates": "replicates_f.csv",
    "vpa.terminal_f": by_age(0.45),
    "vpa.selection": by_age(0.8),
    "vpa.oldest_f.value": [0.5, str(dict.fromkeys(range(2000, 2009), 0.5))],
    "vpa.oldest_f.data": "shares.csv",
    "vpa.oldest_f.mean_of": 2,
    "vpa.stock.year": 2012,
    "vpa.stock.numbers": by_age(700),
    "vpa.stock.weights": by_age(700),
    "vpa.stock.maturity": by_age(0.7),
    "vpa.f_options": "[0.25]",
    "vpa.recruits": [700, "[700, 800, 900, 1000]"],
    "vpa.closures": "{north: 0.3}",
    "vpa.cpue": "survey.csv",
    "vpa.raising.national_catch": "other_catch.csv",
    "vpa.raising.years": 2,
    "vpa.catch_ratio_years": 2,
    **dict.fromkeys(("sigma_groups", "mean_groups", "n_sigma_groups"), "[1-3, 4+]"),
    **dict.fromkeys(("f_groups", "f_sigma_groups", "distance_groups"), "[1-2, 3+]"),
    **dict.fromkeys(("q_groups", "power_groups", "link_groups"), "[0-2]"),
    **dict.fromkeys(("heavy_tails", "f_heavy_tails"), 0.1),
    **dict.fromkeys(
        ("scaling", "extra_sigma"),
        (
            "[{years: [2003, 2004], ages: 1-2, name: early}]",
            "[{years: [1990]}]",
            "[{years: [2003], ages: 20}]",
        ),
    ),
    "data": "other_catch.csv",
    "weights": ("shares.csv", "by_year.csv"),
    **{f"state_space.smooth.{name}.data": "ogive.csv" for name in Smoothed.model_fields},
    "state_space.surveys.s.sigma_groups": ["[1-3, 4+]", "{shared: 0+}"],
    "state_space.recruitment_breaks": ["[2004]", "[2001]", "[2008]"],
    "state_space.n_heavy_tails": by_age(0.1),
    **{f"state_space.forecast.{key}": "{2010: 0.7}" for key in ("f_factors", "fbars", "catches")},
    **{f"state_space.forecast.{key}": 3 for key in ("draws", "seed", "recruitment_years")},
    "state_space.start": "{'n_sigma[1]': 0.9}",
    "state_space.hold": "{'n_sigma[1]': 0.9}",
    **{
        f"tsa.{part}_sigma": 0.3 for part in ("level", "year", "selection", "f", "n", "recruitment")
    },
    **{f"tsa.surveys.s.{part}_sigma": 0.3 for part in ("year", "drift")},
    "tsa.polynomials": (0, 2),
    "tsa.f_sigma_pattern": by_age(2),
    "tsa.prior_sigma": 5,
}

# What a key needs around it: its block's other keys, or data that give it something to do.
CONTEXTS = {
    "data.oldest_": "data={oldest_numbers: oldest_n.csv, oldest_f: oldest_f.csv}",
    "catch.misreporting": "catch.misreporting.last_year=2003",
    "recruitment.sigma_by_ssb": "recruitment.sigma_by_ssb={reference_ssb: 20, power: {value: 0.3}}",
    "recruitment.productivity_shift": "recruitment.productivity_shift.after_year=2005",
    "recruitment.corner_width": "recruitment.breakpoint=24",
    "surveys.s.q_logistic": "surveys.s.q_logistic={}",
    "surveys.s.q_step": "surveys.s.q_step={after_year: 2003, ages: [1, 3]}",
    "surveys.s.power": "surveys.s.power.free_to_age=3",
    "surveys.s.total_power": "surveys.s.total_power={}",
    "tags": "tags.data=tags.csv",
    "forecast.rule.upper_level": "forecast.rule.upper_level="
    "{harvest_rate: 0.3, from_biomass: 10, to_biomass: 500}",
    "vpa.raising": "vpa.raising.national_catch=combined.csv; data.catch=short_catch.csv",
    "state_space.forecast": "state_space.forecast={}",
    "state_space.fleets": "state_space.fleets.s.data=catch.csv",
    **{
        f"state_space.smooth.{name}": f"state_space.smooth.{name}.data=shares.csv"
        for name in Smoothed.model_fields
    },
    "forecast.rule.type": "forecast.selection=0.5",
    "simulation.growth": "simulation.growth={start: {age: 2, weight: 1000, drop_per_million: 1}, "
    "factor: 3, power: 0.9, density: {drop_per_kt: 0.001}, catch_weights: {factor: 1, power: 1}, "
    "maturity: {midpoint: 1500, slope: 3}}",
}


def choices(section, key):
    return get_args(section.model_fields[key].annotation)


RULES = {
    "status_quo": "",
    "catch": "catches: [15]",
    "fbar": "f: [0.3]",
    "f_multiplier": "f: [0.3]",
    "harvest_rate": "harvest_rate: 0.2, last_tac: 20",
    "harvest_rate_next_year": "harvest_rate: 0.2, last_tac: 20",
    "target_f": "catches: [15], f: [0.3]",
    "ices_msy": "",
}
MSY = "reference_points={f_msy: 0.9, msy_b_trigger: 99, b_lim: 30}; forecast.draws=0"
RULE_FORMS = [
    f"forecast.rule={{type: {kind}, {RULES[kind]}}}" for kind in choices(RuleSettings, "type")
]
RULE_FORMS[-1] += f"; {MSY}"
RATE = RULE_FORMS[4]
NOISY = "simulation={assessment: {sigma: 0.2}, implementation: {sigma: 0.2}, weights: {sigma: 0.1}}"
BACKWARD = ["direction=backward", f"direction=backward; {CONTEXTS['data.oldest_']}"]
BIOLOGY = [
    "data.natural_mortality=shares.csv",
    "data={natural_mortality: shares.csv, catch_and_stock: combined.csv}",
    "data.catch_and_stock=combined.csv; natural_mortality.by_year=true",
    "data={f_before_spawning: shares.csv, m_before_spawning: shares.csv}",
    "data.catch_and_stock=timed.csv",
]
LATER = (
    "data={catch_weights: past_weights.csv, stock_weights: past_light.csv}; "
    "data.maturity=past_ogive.csv"
)

# For the keys that begin so, the forms to try besides the plain one. Semicolons part overrides.
FORMS = {
    "ages": ["ages.plus_group=true"],
    "units": ["data.landings=landings.csv"],
    "natural_mortality": BIOLOGY[:3],
    "natural_mortality.by_year": ["data.catch_and_stock=combined.csv"],
    "spawning": BIOLOGY[3:],
    "data.landings_weights": ["data.landed_fraction=shares.csv"],
    "data.discard_weights": ["data.landed_fraction=shares.csv"],
    "data.oldest_": ["direction=backward", "reweight=true"],
    "reweight": ["surveys.s.kind=ssb"],
    "migrations": BACKWARD,
    "selection": [
        *(
            f"selection.model={form}" + ("; selection.sigma=0.2" if form == "random_walk" else "")
            for form in choices(Selection, "model")[1:]
        ),
        "selection.flat_from_age=1",
        *BACKWARD,
    ],
    "catch": ["catch.heavy_tails=true", *BACKWARD],
    "landings": BACKWARD,
    "recruitment": [f"recruitment.model={form}" for form in choices(Recruitment, "model")[1:]],
    "surveys": [
        *(f"surveys.s.kind={kind}" for kind in choices(Survey, "kind")[1:]),
        "surveys.s={kind: ssb, data: index.csv}",
        "surveys.s={kind: total_biomass, data: index.csv}",
        "surveys.s={first_age: 4, last_age: 4}",
    ],
    "surveys.s.absent_rows": ["surveys.s={data: gaps.csv, epsilon: 1}"],
    "surveys.s.in_assessment_year": ["surveys.s.last_year=2007"],
    "surveys.s.q_flat": ["surveys.s.q_logistic={}"],
    "surveys.s.sigma": [
        *BACKWARD,
        "reweight=true",
        "surveys.s.sigma_free_by_age=true",
        "surveys.s.sigma_free_by_age=true; reweight=true",
    ],
    "surveys.s.correlation": ["surveys.s.heavy_tails=true", "surveys.s.correlation=0"],
    "fbar.weighted": ["fbar.last_age=3"],
    "forecast.selection_years": ["forecast.selection=1", f"forecast.selection=1; {RATE}"],
    "forecast.biology_years": ["data.forecast=forecast.csv", "forecast.use_later_rows=true"],
    "forecast.use_later_rows": ["data.forecast=forecast.csv", LATER],
    "forecast.fishing_year": [*RULE_FORMS, "report.harvest_rate_year=calendar"],
    "forecast.rule": [
        *RULE_FORMS[1:],
        *(f"{RATE}; forecast.fishing_year={year}" for year in ("september", "autumn")),
        *(
            f"{form}; forecast.rule={{b_trigger: 25, last_tac_weight: 0.5}}"
            for form in RULE_FORMS[4:]
        ),
    ],
    "forecast.max_fbar": RULE_FORMS,
    "forecast.intermediate_year": [*RULE_FORMS, "forecast.fishing_year=autumn"],
    "forecast.intermediate_year.landings": ["data.landed_fraction=shares.csv"],
    "forecast.scenarios.tac_changes": [RATE],
    "forecast.seed": ["forecast.draws=21"],
    "report.harvest_rate_year": ["forecast.fishing_year=september"],
    "forecast.rule.tac_left": [f"{form}; forecast.fishing_year=september" for form in RULE_FORMS],
    "forecast.rule.last_tac_weight": [f"{RATE}; forecast.rule.stabiliser=none"],
    "forecast.rule.catches": [f"{form}; years.last_landings=2009" for form in RULE_FORMS],
    "simulation": [f"{form}; {NOISY}" for form in RULE_FORMS],
    "simulation.recruitment_autocorrelation": [
        "recruitment.autocorrelation=estimate",
        "simulation.recruitment_noise=false",
    ],
    "simulation.maturity_noise": ["simulation.density_dependent_growth=true"],
    "simulation.assessor": [f"{RATE}; {NOISY}; simulation.density_dependent_growth=true"],
    "simulation.growth.start.crowding": ["simulation.growth.start.drop_per_million=0"],
    "simulation.growth.start.noise": [
        "simulation.growth.start.noise.sigma=0.1",
        "simulation.growth.start={drop_per_million: 0, noise: {sigma: 0.1}}",
    ],
    "simulation.growth.density.from_age": ["simulation.growth.density.drop_per_kt=0"],
    "simulation.growth.catch_weights.noise": ["simulation.growth.catch_weights.noise.sigma=0.1"],
    "simulation.growth.selection_noise": [
        "selection.model=logistic_size; simulation.growth.selection_noise.sigma=0.1"
    ],
    "muppet_slips.assessor_knows_recruits": [f"{RATE}; reference_biomass.from_age=1"],
    "muppet_slips.assessor_knows_weights": [
        f"{form}; simulation.assessor_weight_years=2"
        for form in (
            RATE,
            NOISY,
            f"{RATE}; {NOISY}",
            f"{RATE}; {NOISY}; simulation.density_dependent_growth=true",
        )
    ],
    "muppet_slips.whole_reference_length": [
        f"reference_biomass.above_length={length}" for length in (55, 55.5)
    ],
    "muppet_slips": [
        "surveys.s={data: gaps.csv, absent_rows: missing}",
        "tags.data=tags.csv",
        "ages.plus_group=true",
    ],
    "muppet_slips.unestimated_age_0": [
        "ages.first=0",
        "ages.first=0; surveys.s={data: young.csv, in_assessment_year: true}",
    ],
    "muppet_tables.catchable": ["muppet_tables.catchable_length=45"],
}
PLAIN_VPA = "vpa.terminal_f=0.3"
XSA = "method=xsa; xsa={f_shrinkage: {ages: 2}, tolerance: 1.0e-4, bootstrap: {replicates: 0}}"
GIVEN = "method=given; data={numbers: given_n.csv, fishing_mortality: given_f.csv}"
METHOD_FORMS = {
    "xsa": XSA,
    "given": GIVEN,
    "vpa": f"method=vpa; {PLAIN_VPA}",
    "state_space": "method=state_space",
    "tsa": "method=tsa",
}
TOTALS = {
    kind: f"surveys.s={{kind: {kind}, data: index.csv}}"
    + ("; data.landed_fraction=shares.csv" if kind == "landings" else "")
    for kind in choices(Survey, "kind")[1:]
}
FLEET_FORMS = {
    "sigma_groups": ["{weights: shares.csv, weights_are: variances}"],
    "distance_groups": ["{correlation: by_distance}", "{correlation: free}"],
    **{key: ["{weights: shares.csv}"] for key in ("weights_are", "extra_sigma", "link_groups")},
    "f_correlation": ["{f_groups: [1+]}", "{f_groups: [1-2, 3+]}"],
}
# Under its own method, the forms that a key needs besides the plain one.
FORMS_UNDER_METHOD = {
    "xsa.population_shrinkage": ["xsa.power_to_age=2"],
    "xsa.f_shrinkage": ["ages.last=5", "ages.last=5; xsa.f_shrinkage.used=false"],
    "xsa.taper": ["xsa.taper.used=false"],
    "xsa.bootstrap.seed": ["xsa.bootstrap.replicates=2"],
    "surveys.s.duration": ["surveys.s={f_before: 0.5, m_before: 0.5}"],
    "surveys.s.shifted": ["surveys.s.in_assessment_year=true"],
    "given.correlation": ["given.numbers_cv=0.2"],
    "vpa.selection": ["vpa.terminal_f=[1, 1, 1, 1, 1, 1]"],
    **{
        f"state_space.{fleet}.{key}": [f"state_space.{fleet}={form}" for form in forms]
        for fleet in ("catch", "fleets.s", "surveys.s")
        for key, forms in FLEET_FORMS.items()
    },
    "state_space.catch": [CONTEXTS["state_space.fleets"]],
    "state_space.surveys": [*TOTALS.values(), "surveys.s={first_age: 2, last_age: 2}"],
    "state_space.recruitment_breaks": [
        "state_space.recruitment=constant",
        "state_space.recruitment=constant; surveys.s.in_assessment_year=true",
    ],
    "state_space.forecast": ["state_space.forecast.deterministic=true"],
    "tsa.selection_sigma": ["tsa.polynomials=0", "selection.flat_from_age=1"],
    "tsa.f_sigma_pattern": ["tsa.f_sigma=0"],
    "landings.sigma": ["data={catch: catch_with_gap.csv, landings: landings.csv}"],
    "state_space.start": ["state_space.hold={'n_sigma[1]': 0.5}"],
}
# The forms of the state-space method for the keys that it shares with others.
SHARED_FORMS = {
    **{
        f"surveys.s.{key}": [*TOTALS.values()]
        for key in ("f_before", "m_before", "q_flat", "first_age", "last_age")
    },
    "surveys.s.q_flat_from_age": ["state_space.surveys.s.q_groups=[1+]"],
    "selection.flat_from_age": ["state_space.catch.f_groups=[1, 2+]"],
}
# What stands in another method's block or list, but is for `muppy vpa` or only turns a survey off,
# or is there for another part that has the same keys.
NEVER_ACTING = (
    "vpa.stock",
    "vpa.f_options",
    "vpa.recruits",
    "vpa.biology_years",
    "vpa.closures",
    "vpa.cpue",
    "vpa.catch_ratio_years",
    "surveys.s.weight",
    "state_space.catch.data",
    "state_space.smooth.maturity.sigma_groups",
)
VPA_FORMS = [
    PLAIN_VPA,
    f"{PLAIN_VPA}; vpa.f_options=[0.2]; ages.plus_group=true; data.natural_mortality=shares.csv",
    "vpa.terminal_f=[1, 1, 1, 1, 1, 1]; "
    "data={catch_weights: null, stock_weights: null, maturity: null}",
    "data=null; years=null; fbar=null; vpa={selection: 1, f_options: [0.2], recruits: 900, "
    "stock: {year: 2009, numbers: 900, weights: 900, maturity: 1}}",
]


SOUND = {"acts", "warned", "refused", "restated"}


def _section(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    inner = () if get_origin(annotation) is list else get_args(annotation)
    return next(filter(None, map(_section, inner)), None)


def leaves(schema, under=""):
    """Each key of a schema, with its type. The one survey, or fleet, is called s."""
    for name, field in schema.model_fields.items():
        section, key = _section(field.annotation), under + name
        if section in (None, Parameter, Source):
            yield key, field
        else:
            yield from leaves(
                section, key + (".s." if get_origin(field.annotation) is dict else ".")
            )


def values_of(key, field):
    """For each change of a key, the value that it has before and the one after."""
    kinds = (field.annotation, *get_args(field.annotation))
    if bool in kinds:
        return [(None, not field.default)]
    if words := next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), None):
        numbers = [CHANGES[key]] if key in CHANGES else []
        return [(None, word) for word in (*words, *numbers) if word != field.default]
    given = CHANGES.get(key) or CHANGES[key.rpartition(".")[2]]
    if field.annotation is not Parameter:
        return [(None, value) for value in (given if isinstance(given, list | tuple) else [given])]
    free, bounds = f"value: {given}, estimate: true", f"bounds: [{given / 2}, {given * 1.5}]"
    return [
        (None, given),
        (given, f"{{{free}}}"),
        (f"{{{free}}}", f"{{{free}, {bounds}}}"),
        (given, f"{{value: {given}, estimate: false, {bounds}}}"),
    ]


@cache
def outcome(run, overrides):
    """None if the settings are refused, which is a message too."""
    try:
        return run(overrides)
    except InputError:
        return None


REPORTED = partial(assessed, further=reported)
SIMULATED = partial(assessed, further=simulated)


def run_for(key):
    """The cheapest run that shows all that a key can do."""
    if key.startswith(("simulation", "muppet_slips.assessor")):
        return SIMULATED
    beyond = ("reference_points", "muppet_tables", "forecast.fishing_year", "forecast.scenarios")
    beyond += ("forecast.rule.trigger_year", "forecast.rule.b_lim_year")
    beyond += ("forecast.advice", "forecast.draws", "forecast.seed", "forecast.max_fbar")
    return (
        REPORTED
        if key.startswith(beyond) or key.endswith(("tac", "tacs", "own_weights"))
        else assessed
    )


def verdict(run, form, key, before, after):
    """One of SOUND, or what is wrong with a change."""
    context = [text for start, text in CONTEXTS.items() if key.startswith(start)]
    start = (
        *filter(None, "; ".join([*context, form]).split("; ")),
        *([] if before is None else [f"{key}={before}"]),
    )
    changed = (*start, f"{key}={after}")
    old, new = outcome(run, start), outcome(run, changed)
    if old is None or new is None:
        return "refused"
    unused = [
        name for name in new.unused if f"{name}."[: len(key) + 1] in f"{key}."[: len(name) + 1]
    ]
    if not unused:
        if not new.equals(old):
            return "acts"
        if new.unused != old.unused or key in new.subjects:
            return "warned"
        is_restated = new.settings == old.settings or (key, after) in AS_BY_DEFAULT
        return "restated" if is_restated else f"nothing changes: {changed}"
    # An entry of a list cannot be taken out by itself, and a VPA needs some of its keys.
    without = outcome(run, (*changed, *(f"{name}=null" for name in unused)))
    is_whole = not any(name.split(".")[-2:-1] in (["catches"], ["recruits"]) for name in unused)
    acts = is_whole and without is not None and not new.equals(without)
    return f"{unused} is warned of, but acts: {changed}" if acts else "warned"


@pytest.fixture(scope="module")
def tiny_stock(tmp_path_factory):
    write_stock(folder := tmp_path_factory.mktemp("tiny"))
    with tables_read_once():
        yield folder


@pytest.fixture(autouse=True)
def beside_the_stock(tiny_stock, monkeypatch):
    monkeypatch.chdir(tiny_stock)


def walk(run, forms, key, field):
    """The parts of a parameter are alike under all forms, so only the first tries each."""
    pairs = values_of(key, field)
    later = pairs[:1] if field.annotation is Parameter else pairs
    cases = [(form, pair) for form in forms for pair in (pairs if form == forms[0] else later)]
    return {verdict(run, form, key, *pair) for form, pair in cases}


def walked(schema):
    return [
        pytest.param(*leaf, id=leaf[0])
        for leaf in leaves(schema)
        if leaf[0] not in ALWAYS_READ
        and not leaf[0].startswith("refpoints.")  # test_refpoints.py walks these
    ]


def forms_for(key, table):
    return [
        "",
        *(form for start, forms in table.items() if key.startswith(start) for form in forms),
    ]


def is_among(key, names):
    return f"{key}.".startswith(tuple(f"{name}.".replace("*", "s") for name in names))


OTHER_METHODS = [name for name in METHODS if name != DEFAULT]
OTHERS_KEYS = (
    *OTHER_METHODS,
    "data.numbers",
    "data.fishing_mortality",
    "surveys.*.duration",
    "surveys.*.shifted",
)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "field"), [p for p in walked(Settings) if p.id != "method"])
def test_a_key_of_an_assessment_acts_or_says_so(key, field):
    verdicts = walk(run_for(key), forms_for(key, FORMS), key, field)
    assert verdicts - SOUND == set()
    # test_closed_loop.py shows those that act only there.
    in_closed_loop = ("simulation.assessor", "simulation.faults")
    assert ("acts" in verdicts) != is_among(key, (*OTHERS_KEYS, *in_closed_loop))


@pytest.mark.slow
@pytest.mark.parametrize("method", OTHER_METHODS)
def test_the_method_acts(method):
    assert not assessed(METHOD_FORMS[method].split("; ")).equals(assessed(()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "key", "field"),
    [
        pytest.param(method, *p.values, id=f"{p.id}-{method}")
        for p in walked(Settings)
        for method in OTHER_METHODS
        if is_among(p.id, (*DEFAULT_METHODS_KEYS, *OTHERS_KEYS))
        # Another method's block is unused as a whole, so one key of this large one shows it.
        and (
            method == "state_space" or not p.id.startswith("state_space.") or p.id.endswith("hold")
        )
    ],
)
def test_a_key_acts_or_says_so_under_another_method(method, key, field):
    is_read = is_among(key, (method, *keys_of(method).all_read))
    forms = [f"{METHOD_FORMS[method]}; {form}" for form in forms_for(key, FORMS_UNDER_METHOD)]
    forms = forms if is_read else forms[:1]
    if method == "state_space":
        forms += [f"{METHOD_FORMS[method]}; {form}" for form in forms_for(key, SHARED_FORMS)[1:]]
    verdicts = walk(assessed, forms, key, field)
    assert verdicts - SOUND == set()
    assert "acts" in verdicts or not is_read or is_among(key, NEVER_ACTING)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "field"), walked(VpaSettings))
def test_a_key_of_a_vpa_acts_or_says_so(key, field):
    verdicts = walk(back_calculated, VPA_FORMS, key, field)
    assert verdicts - SOUND == set()
    is_barred = key == "natural_mortality.oldest"
    assert (verdicts == {"refused"}) == is_barred


def test_the_keys_of_list_entries_are_tried():
    lists = {"migrations": Migration, "catch.plus_groups": PlusGroup, "scaling": Cells}
    for key, section in lists.items():
        assert all(f"{name}:" in " ".join(CHANGES[key]) for name in section.model_fields)
