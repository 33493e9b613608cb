"""The two promises: what a release offered still works, and what it stored still opens."""

import inspect
import json
import re
import shutil

import pytest
import samples
from support import CONFIGS, ROOT, commands

import muppy
from muppy.formats.json_schema import settings_schema
from muppy.jobs.common import load
from muppy.notices import Code
from muppy.runs.fit_file import read_fit

RELEASED = ROOT / "tests" / "released"
LOOP = {"closed_loop": True, "iterations": 2, "years": 3}
pytestmark = pytest.mark.slow


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(RELEASED / "1", tmp_path / "run")


def test_format_1_opens_whole(stored):
    settings = stored / "settings.yaml"
    for result in (muppy.forecast(stored), muppy.assess(settings), muppy.report(stored)):
        assert result.headline["tac"] == pytest.approx(19.9002, rel=1e-4)
    page = (stored / "report.html").read_text(encoding="utf-8")
    for title in ("Retrospective analysis", "Diagnostics", "Harvest-rule evaluation"):
        assert title in page
    assert muppy.simulate(settings, out=stored, draws=stored, **LOOP).headline["resumed"] == 2


@pytest.mark.parametrize("method", ["catch_at_age", "state_space", "tsa", "xsa", "vpa", "given"])
def test_a_fit_of_format_2_opens_whole(method):
    run = RELEASED / "2" / method
    record = json.loads((run / "fit.json").read_text(encoding="utf-8"))
    assert muppy.forecast(run).headline["tac"] == pytest.approx(record["tac"], rel=1e-6)
    assert load(run.with_suffix(".yaml"), ()).fingerprint == record["fingerprint"]


def test_the_other_files_of_format_2_open_whole(tmp_path):
    folder = shutil.copytree(RELEASED / "2", tmp_path / "2")
    settings, run = folder / "catch_at_age.yaml", folder / "catch_at_age"
    assert "other-run" not in [notice.code for notice in muppy.report(run).warnings]
    page = (run / "report.html").read_text(encoding="utf-8")
    headings = " ".join(re.findall(r"<h2.*?</h2>", page, re.S))
    for words in ("Retro", "Diagnostics", "rule evaluation", "procedure", "Alternative models"):
        assert words in headings
    assert "with other runs" in headings
    assert "with the previous run" in headings
    assert muppy.ensemble(folder / "ensemble.yaml", peels=1).converged
    assert muppy.simulate(settings, out=run, draws=run, **LOOP).headline["resumed"] == 2


def setting_keys(section, sections, prefix=""):
    for form in section.get("anyOf", [section]):
        inner = form.get("items") or form.get("additionalProperties")
        if "$ref" in form:
            name = form["$ref"].rpartition("/")[2]
            if name not in ("Parameter", "Source") or prefix in ("data.catch", "tags.loss"):
                yield from setting_keys(sections[name], sections, prefix)
        elif isinstance(inner, dict):
            yield from setting_keys(inner, sections, prefix)
        yield from (f"{prefix}={word}" for word in form.get("enum", ()))
        for key, field in form.get("properties", {}).items():
            name = f"{prefix}.{key}".lstrip(".")
            yield name
            yield from setting_keys(field, sections, name)


def results(run):
    """A result of every job, each with its field output folder."""
    settings, csv = run / "settings.yaml", samples.write_all(run, samples.catch_samples()[0])
    saithe = ROOT / "inputs" / "saithe-2021"
    vpa = ["vpa.closures={a: 0.5}", f"vpa.cpue={saithe}/survey.dat"]
    catch = {name: csv[name] for name in ("lengths", "ages", "landings")}
    (run / "ensemble.yaml").write_text("base: settings.yaml\nmodels: {xsa: {method: xsa}}")
    calls = {
        "assess": ([settings], {"report": True}),
        "check": ([settings], {}),
        "forecast": ([run], {}),
        "retro": ([settings], {"peels": 1}),
        "diagnose": ([settings], {"jitters": 1, "self_tests": 1, "peels": 1}),
        "compare": ([[run]], {}),
        "ensemble": ([run / "ensemble.yaml"], {"peels": 1}),
        "sample": ([settings], {"method": "normal"}),
        "simulate": ([settings], {"draws": run, **LOOP}),
        "refpoints": ([settings], {"overrides": ["refpoints.draws=50"]}),
        "report": ([run], {"format": ["docx", "xlsx"]}),
        "vpa": ([CONFIGS / "saithe-vpa.yaml"], {"overrides": vpa}),
        "convert": ([settings], {"to": "lowestoft"}),
        "prepare_catch": ([], catch | {"length_weight": (0.02, 2.8)}),
        "prepare_survey": ([csv["stations"]], {"strata": csv["strata"]}),
        "prepare_maturity": ([csv["fish"]], {"df": 2}),
        "prepare_cpue": ([csv["hauls"]], {}),
        "prepare_weights": (
            [saithe / "catch_and_stock.dat"],
            {"surveys": [run / "prepare_survey" / "survey.csv"]},
        ),
    }
    for job, (arguments, options) in calls.items():
        yield job, getattr(muppy, job)(*arguments, out=run / job, **options)
    (run / "landed.csv").write_text("age,1,2,3,4,5,6,7,8\nlanded_fraction,0.1,0.5,0.9,1,1,1,1,1\n")
    others = {
        "advice": [
            f"data.landed_fraction={run / 'landed.csv'}",
            "forecast={draws: 21, fishing_year: september}",
        ],
        "xsa": ["method=xsa", "xsa.bootstrap.replicates=0"],
    }
    for name, overrides in others.items():
        yield name, muppy.assess(settings, out=run / name, overrides=overrides)
    last_year = muppy.assess(settings, overrides=["method=xsa", "years.last=2023"])
    yield (
        "previous",
        muppy.assess(settings, out=run / "previous", previous=last_year, overrides=["method=xsa"]),
    )


def surface(run):
    """Each public thing, with the names in it."""
    schema = settings_schema()
    found = {"settings": list(setting_keys(schema, schema["$defs"]))}
    for path, each in commands().items():
        found[f"command muppy {path}".strip()] = [
            o for p in each.params for o in p.opts if o[0] == "-"
        ]
    for name in muppy.__all__:
        value = getattr(muppy, name)
        is_function = inspect.isfunction(value)
        found[f"python {name}"] = list(inspect.signature(value).parameters) if is_function else []
    members = [*dir(muppy.Result), *muppy.Result.__dataclass_fields__]
    found["python Result"] = [name for name in members if name[0] != "_" or name == "_repr_html_"]
    found["warning codes"] = list(map(str, Code))
    for method in ("state_space", "tsa"):
        for name, table in read_fit(RELEASED / "2" / method).fit.extra_tables().items():
            found[f"columns of {method} {name}"] = list(table.columns)
    for job, result in results(run):
        files = (path.relative_to(run / job) for path in (run / job).rglob("*.*"))
        found[f"files of {job}"] = sorted(path.as_posix() for path in files)
        found[f"json of {job}"] = list(result.headline)
        for name, table in result.tables.items():
            found[f"columns of {job} {name}"] = [
                n.replace(" ", "_") for n in table if not n.isdigit()
            ]
    return found


def test_the_public_surface_only_grows(stored):
    present, lost = surface(stored), []
    for line in (RELEASED / "surface.txt").read_text(encoding="utf-8").splitlines():
        thing, _, names = line.partition(":")
        lost += [f"{thing}: {name}" for name in names.split() if name not in present[thing]]
        assert thing in present
    assert lost == []
