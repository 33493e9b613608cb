"""A reader can work the advice out again from a run's CSV files, under each method and rule."""

import numpy as np
import pytest
from known_stock import SETTINGS, write_stock
from scipy.optimize import brentq
from support import columns

import muppy
from muppy.rules.registry import RULES

pytestmark = pytest.mark.slow
LAST, LAST_TAC, TRIGGER, FBAR_AGES = 2016, 20.0, 150.0, slice(2, 5)
KEYS = {
    "status_quo": "",
    "catch": "catches: [18, 15]",
    "fbar": "catches: [18], f: [0.25]",
    "f_multiplier": "catches: [18], f: [0.25]",
    "harvest_rate": f"harvest_rate: 0.2, b_trigger: {TRIGGER}, last_tac_weight: 0.3",
    "harvest_rate_next_year": f"harvest_rate: 0.2, b_trigger: {TRIGGER}, last_tac_weight: 0.3",
    "target_f": f"catches: [18], f: [0.25], b_trigger: {TRIGGER}",
    "ices_msy": "",
}


@pytest.fixture(scope="module", params=SETTINGS)
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    write_stock(folder)
    return muppy.assess(folder / f"{request.param}.yaml")


class Reader:
    """The textbook equations on forecast_by_age.csv, of which it reads N only at the start."""

    def __init__(self, folder):
        self.table = columns(folder / "forecast_by_age.csv")
        self.listed = columns(folder / "assumptions.csv")
        self.past_f = np.column_stack([*columns(folder / "fishing_mortality.csv").values()])
        self.start, self.selection = (self.at(name, 1) for name in ("numbers", "selection"))

    def at(self, name, ahead):
        return self.table[name][self.table["year"] == LAST + ahead]

    def catch(self, numbers, fbar, ahead):
        f = fbar * self.selection
        z = f + self.at("natural_mortality", ahead)
        return (numbers * f / z * -np.expm1(-z)) @ self.at("catch_weights", ahead) / 1e6

    def ssb(self, numbers, ahead):
        return numbers @ (self.at("maturity", ahead) * self.at("ssb_weights", ahead)) / 1e6

    def next_year(self, fbar):
        alive = self.start * np.exp(-fbar * self.selection - self.at("natural_mortality", 1))
        is_wanted = (self.listed["name"] == "recruits") & (self.listed["year"] == LAST + 2)
        return np.append(self.listed["value"][is_wanted], alive[:-1])

    def after_catch(self, catch):
        return self.next_year(brentq(lambda fbar: self.catch(self.start, fbar, 1) - catch, 0, 5))

    @property
    def recent_fbar(self):
        rows = self.past_f[(self.past_f[:, 0] > LAST - 3) & (self.past_f[:, 0] <= LAST), 1:]
        return rows[:, FBAR_AGES].mean()

    def rate_rule(self, numbers, ahead):
        share = min(self.ssb(numbers, 1) / TRIGGER, 1)
        biomass = numbers @ self.at("stock_weights", ahead) / 1e6
        return (1 - 0.3 * share) * share * 0.2 * biomass + 0.3 * share * LAST_TAC

    def advice(self, rule):
        if rule == "harvest_rate":
            return self.rate_rule(self.start, 1)
        if rule == "harvest_rate_next_year":
            return self.rate_rule(self.after_catch(LAST_TAC), 2)
        if rule in ("status_quo", "ices_msy"):
            numbers = self.next_year(self.recent_fbar)
            msy = 0.3 * min(self.ssb(numbers, 2) / TRIGGER, 1)
            return self.catch(numbers, msy if rule == "ices_msy" else self.recent_fbar, 2)
        numbers = self.after_catch(18)
        if rule == "target_f":
            return self.catch(numbers, 0.25 * min(self.ssb(numbers, 1) / TRIGGER, 1), 1)
        return 15 if rule == "catch" else self.catch(numbers, 0.25, 2)


@pytest.mark.parametrize("rule", RULES)
def test_the_advice_follows_from_the_files(run, rule, tmp_path):
    keys = ", ".join(filter(None, [f"type: {rule}, last_tac: {LAST_TAC}", KEYS[rule]]))
    changes = [
        "forecast.rule=null",
        f"forecast.rule={{{keys}}}",
        "forecast={draws: 0, recruitment: {geometric_mean: [-9, 0]}}",
        f"reference_points={{f_msy: 0.3, msy_b_trigger: {TRIGGER}}}",
    ]
    muppy.forecast(run, overrides=changes, out=tmp_path)
    advised = columns(tmp_path / "catch_options.csv")["tac"][0]
    assert advised == pytest.approx(Reader(tmp_path).advice(rule), rel=1e-6)
