"""Muppet's estimates, from a muppet.par file, as muppy's vector."""

import re

import numpy as np


def read_par(path):
    blocks = re.findall(r"# (\S+):\n([^#]*)", path.read_text())
    return {
        name: np.array([row.split() for row in text.strip().splitlines()], float)
        for name, text in blocks
    }


def _survey_value(par, field, number, problem, slot):
    settings = list(problem.settings.surveys.values())[number]
    names = problem.layout.names[slot.offset : slot.offset + slot.size]
    ages = [int(name[:-1].split("[")[1]) for name in names if name.endswith("]")]
    if field == "sigma" and not ages:
        return par["SigmaSurveypar"][0, number]
    if field in ("correlation", "total_power"):
        return par[f"{'Surveycorr' if field == 'correlation' else 'surveytotalpow'}[{number + 1}]"]
    if field == "step":
        return par["logSurveyQchange"]
    # Muppet's tables start at the model's first age, or at the youngest age of any survey.
    youngest = min(data.ages[0] for data in problem.stock.surveys.values())
    first = problem.settings.ages.first if field == "sigma" or settings.kind == "ssb" else youngest
    table = par[
        {"catchability": "SurveylnQest", "power": "SurveyPowerest", "sigma": "logSigmaSurvey"}[
            field
        ]
    ]
    return table[number, np.array(ages) - first]


def muppet_vector(path, problem):
    par = read_par(path)
    single = {
        "m_multiplier": "logMmultiplier",
        "oldest_m": "logMoldest",
        "misreporting": "logMisreportingRatio",
        "migrants": "lnMigrationAbundance",
        "catch_sigma": "logSigmaCmultiplier",
        "tag_mortality": "logTagmort",
        "tag_loss": "logTagloss",
        "tag_dispersion": "logTagdispersion",
    }
    recruitment = (
        "r_max",
        "breakpoint",
        "recruitment_sigma",
        "recruitment_autocorrelation",
        "sigma_power",
        "productivity_drop",
    )
    single |= {field: f"estSSBRecParameters[{n}]" for n, field in enumerate(recruitment, start=1)}
    by_size = problem.settings.selection.model == "logistic_size"
    single["selection_slope"] = "selslope" if by_size else "Catchlogitslope"
    single["selection_midpoint"] = "fullselwt" if by_size else "Catchlogitage50"
    mean_and_deviations = {
        "recruits": ("lnMeanRecr", "lnRecr"),
        "initial_numbers": ("lnMeanInitialpop", "lnInitialpop"),
        "effort": ("lnMeanEffort", "lnEffort"),
        "survivors": ("meanlogSurvivors", "logSurvivors"),
    }
    vector = problem.layout.start.copy()
    for slot in problem.model.slots:
        if slot.survey is not None:
            value = _survey_value(par, slot.field, slot.survey, problem, slot)
        elif slot.field in mean_and_deviations:
            value = sum(par[name] for name in mean_and_deviations[slot.field])
        elif slot.field == "selection":
            value = par["EstimatedSelection"].T
        else:
            value = par[single[slot.field]]
        value = np.ravel(value)[: slot.size]
        vector[slot.offset : slot.offset + len(value)] = value
    return vector
