"""The two promises: what a release offered still works, and what it stored still opens."""

import inspect
import shutil

import pytest
import samples
from support import CONFIGS, ROOT, commands

import muppy
from muppy.settings.schema import settings_schema

RELEASED = ROOT / "tests" / "released"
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
    loop = {"closed_loop": True, "iterations": 2, "years": 3}
    assert muppy.simulate(settings, out=stored, draws=stored, **loop).headline["resumed"] == 2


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
        for key, own in form.get("properties", {}).items():
            name = f"{prefix}.{key}".lstrip(".")
            yield name
            yield from setting_keys(own, sections, name)


def results(run):
    """A result of every job, each with its own output folder."""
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
        "simulate": ([settings], {"draws": run, "closed_loop": True, "iterations": 2, "years": 3}),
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


def surface(run):
    """Each public thing, with the names in it."""
    schema = settings_schema()
    found = {"settings": list(setting_keys(schema, schema["$defs"]))}
    for path, own in commands().items():
        found[f"command muppy {path}".strip()] = [
            o for p in own.params for o in p.opts if o[0] == "-"
        ]
    for name in muppy.__all__:
        value = getattr(muppy, name)
        is_function = inspect.isfunction(value)
        found[f"python {name}"] = list(inspect.signature(value).parameters) if is_function else []
    found["python Result"] = [*dir(muppy.Result), *muppy.Result.__dataclass_fields__]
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
