"""What holds for all rules: each is registered, explains its own figure, and is unknown outside."""

import ast
import math
import re

import pytest
from support import ROOT

import muppy
from muppy.errors import SettingError
from muppy.rules.registry import RULES, rule_named

PACKAGE = ROOT / "muppy"
KEYS = {
    "status_quo": "",
    "catch": "catches: [2]",
    "fbar": "f: [0.3]",
    "f_multiplier": "f: [0.3]",
    "harvest_rate": "harvest_rate: 0.2, last_tac: 3",
    "harvest_rate_next_year": "harvest_rate: 0.2, last_tac: 3",
    "target_f": "catches: [3], f: [0.3], last_tac: 3",
    "ices_msy": "last_tac: 3",
}
POINTS = "reference_points={f_msy: 0.3, msy_b_trigger: 20}"


def advice(small, name, keys=""):
    rule = ", ".join(filter(None, [f"type: {name}", KEYS[name], keys]))
    result = muppy.assess(
        small, overrides=["forecast.rule=null", f"forecast.rule={{{rule}}}", POINTS]
    )
    return result, " ".join(str(result).split())


def test_each_rules_file_is_registered():
    files = [
        path for path in (PACKAGE / "rules").glob("*.py") if "\nRULE = " in path.read_text("utf-8")
    ]
    assert sorted(path.stem for path in files) == sorted(RULES) == sorted(KEYS)


def test_a_rule_that_is_not_registered_is_an_error(small):
    with pytest.raises(muppy.InputError, match=r"forecast\.rule\.type"):
        muppy.assess(small, overrides=["forecast.rule.type=escapement"])
    with pytest.raises(SettingError, match="there is no rule 'trigger'"):
        rule_named("trigger")  # a file of the package, but no rule


@pytest.mark.parametrize("name", RULES)
def test_a_rule_gives_a_tac_if_it_says_so(small, name):
    result, _ = advice(small, name)
    assert (result.headline.get("tac") is not None) == rule_named(name).sets_tac
    assert result.tables["forecast"]["catch"][1] > 0


@pytest.mark.parametrize("name", ["harvest_rate", "harvest_rate_next_year"])
@pytest.mark.parametrize(
    "keys",
    [
        "",
        "last_tac_weight: 0.3",
        "last_tac_weight: 0.3, b_trigger: 20",
        "last_tac_weight: 0.5, b_trigger: 7, stabiliser: steep",
        "upper_level: {harvest_rate: 0.4, from_biomass: 5, to_biomass: 50}",
    ],
)
def test_the_printed_sum_is_the_tac(small, name, keys):
    result, text = advice(small, name, keys)
    terms = re.sub(r" \(.*?\)", "", re.search(r"kt = (.*?\))(?! \+)", text)[1]).split(" + ")
    total = sum(math.prod(map(float, term.split(" x "))) for term in terms)
    assert total == pytest.approx(result.headline["tac"], rel=0.005)


def test_the_printed_f_of_the_msy_rule_is_the_forecasts(small):
    result, text = advice(small, "ices_msy")
    f_msy, ssb, trigger, f = map(
        float, re.search(r"F = (\S+) x (\S+) / (\S+) = (\S+)\.", text).groups()
    )
    assert f == pytest.approx(f_msy * ssb / trigger, rel=0.005)
    assert f == pytest.approx(result.tables["forecast"]["fbar"][1], rel=1e-3)


def questions_about_the_rule(code):
    """Where code reads a rule's type, compares its name, or imports a rule's class."""
    classes = {rule_named(name).__name__ for name in RULES}
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Attribute):
            if re.search(r"rule\.(type|name\.\w+)$", ast.unparse(node)):
                yield ast.unparse(node)
        elif isinstance(node, ast.Compare):
            if re.search(r"rule\.name\b", ast.unparse(node)):
                yield ast.unparse(node)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("muppy.rules"):
            yield from (alias.name for alias in node.names if alias.name in {*classes, "RULE"})


def test_no_code_outside_asks_which_rule_it_has():
    outside = [path for path in PACKAGE.rglob("*.py") if path.parent.name != "rules"]
    found = {path.name: [*questions_about_the_rule(path.read_text("utf-8"))] for path in outside}
    assert len(found) > 100
    assert {file: asked for file, asked in found.items() if asked} == {}


@pytest.mark.parametrize(
    "code",
    [
        "by_rate = settings.forecast.rule.type in RATE_RULES",
        "if settings.rule.name == 'catch': ...",
        "rule.name.startswith('harvest')",
        "from muppy.rules.ices_msy import IcesMsy",
    ],
)
def test_such_a_question_is_found(code):
    assert len([*questions_about_the_rule(code)]) == 1
