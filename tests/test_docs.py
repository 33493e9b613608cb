"""The documentation says what muppy does."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import jsonschema
import pytest
import samples
import yaml
from support import ROOT, RUNS, SAITHE, columns, command, commands, edit

import muppy
from muppy.formats.json_schema import settings_schema
from muppy.tables import rows_of, stacked, where

PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.S)


def write_samples(folder):
    tables = samples.catch_samples()[0]
    tables = {
        name: stacked([table | {"year": table["year"] + n} for n in range(3)])
        for name, table in tables.items()
    }
    tables["otoliths"] = tables.pop("ages")
    samples.write_all(folder, tables)


def run_page(page, tmp_path):
    for name in ("configs", "inputs", "examples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    write_samples(tmp_path)
    for name, text in re.findall(r"as `(\S+)`:\n\n```yaml\n(.*?)```", PAGES[page], re.S):
        (tmp_path / name).write_text(text, encoding="utf-8")
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "muppy":
            done = command(*arguments, cwd=tmp_path, fresh=page == "README.md")
            assert done.returncode == 0, f"{line}\n{done.stderr}"
        elif program == "make":  # CI runs these for real, around the tests
            subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, check=True)
        else:
            assert line == "pip install ."  # as .ci/check_install.py does
    for code in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", sorted(page for page in PAGES if blocks(page, "(?:sh|python)") and page != "saithe.md")
)
def test_every_command_runs(page, tmp_path):
    run_page(page, tmp_path)


@pytest.mark.slow
def test_the_saithe_page_runs_and_gives_the_evaluation_of_2013(tmp_path):
    run_page("saithe.md", tmp_path)
    run = tmp_path / "runs" / "saithe-mse-2013"
    tables = [columns(run / f"{name}.csv") for name in ("long_term", "simulated_years")]
    long_term, years = (where(table, table["harvest_rate"] == 0.2) for table in tables)
    rows = {row["rule"]: row for row in rows_of(long_term)}
    chosen = rows["continuous"]
    assert chosen["p_below_blim"] == pytest.approx(0.05, abs=0.03)
    medians = [chosen[f"{name}_p50"] for name in ("ssb", "ref_biomass", "catch")]
    assert medians == pytest.approx([134, 253, 53], rel=0.15)
    assert rows["no_stabiliser"]["mean_abs_catch_change"] > 1.2 * chosen["mean_abs_catch_change"]
    recovery = years["ssb_p50"][years["rule"] == "recovery"]
    assert recovery[0] == pytest.approx(30.5, rel=0.05)
    assert recovery[-1] == pytest.approx(chosen["ssb_p50"], rel=0.05)
    printed = re.search(r"Continuous rule: risk \| ([\d.]+)", PAGES["saithe.md"])[1]
    assert chosen["p_below_blim"] == pytest.approx(float(printed), abs=0.012)


def copy_as_in_the_guide(heading, folder):
    """The package, with the files and the changes that a section of the guide shows."""
    section = PAGES["architecture.md"].split(f"## {heading}\n")[1].split("\n## ")[0]
    shutil.copytree(ROOT / "muppy", folder / "muppy")
    for name, code in re.findall(r"```py\n# (\S+)\n(.*?)```", section, re.S):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(code, encoding="utf-8")
    for part in re.search(r"```diff\n(.*?)```", section, re.S)[1].split("--- ")[1:]:
        name, *lines = part.splitlines()
        old, new = ("\n".join(line[1:] for line in lines if line[0] == sign) for sign in "-+")
        edit(folder / name, old, new)


@pytest.mark.slow
def test_the_guides_method_works(tmp_path):
    copy_as_in_the_guide("Adding a method", tmp_path)
    rows = "".join(f"{year},{0.25 if year == 2020 else 0.3}\n" for year in range(1980, 2021))
    (tmp_path / "f.csv").write_text(f"year,f\n{rows}")
    chosen = ["--set=method=terminal_f", "--set=terminal_f.data=f.csv"]
    for job in ("assess", "retro"):
        done = command(job, SAITHE, *chosen, "--out", job, cwd=tmp_path, fresh=True)
        assert done.returncode == 0, done.stderr
    summary = columns(tmp_path / "assess" / "summary.csv")
    assert summary["fbar"][summary["year"] == 2020] == pytest.approx([0.25])
    (tmp_path / "f.csv").unlink()
    again = command("forecast", "assess", "--out", "again", cwd=tmp_path, fresh=True)
    assert again.returncode == 0, again.stderr


@pytest.mark.slow
def test_the_guides_rule_works(tmp_path, small):
    copy_as_in_the_guide("Adding a harvest rule", tmp_path)
    rule = "--set=forecast.rule={type: escapement, escapement: 5, last_tac: 3}"
    done = command("assess", small, rule, "--report", "--out", "run", cwd=tmp_path, fresh=True)
    assert done.returncode == 0, done.stderr
    forecast = columns(tmp_path / "run" / "forecast.csv")
    assert forecast["tac"] == pytest.approx(0.5 * (forecast["ref_biomass"] - 5))
    assert f"= 0.5 x ({forecast['ref_biomass'][0]:.1f} - 5)" in done.stdout
    trial = ["--iterations=20", "--years=12", "--out=trial"]
    done = command("simulate", small, rule, *trial, cwd=tmp_path, fresh=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_guides_quantity_shows(tmp_path, small):
    copy_as_in_the_guide("Adding a quantity", tmp_path)
    done = command("assess", small, "--report", "--out", "run", cwd=tmp_path, fresh=True)
    assert "All fish" in done.stdout, done.stderr
    assert "All fish" in (tmp_path / "run" / "report.html").read_text("utf-8")
    assert {"abundance", "abundance_cv"} < columns(tmp_path / "run" / "summary.csv").keys()


@pytest.mark.slow
def test_the_guides_selection_form_works(tmp_path):
    copy_as_in_the_guide("Adding a selection form", tmp_path)
    done = command("assess", SAITHE, "--set", "selection.model=dome", cwd=tmp_path, fresh=True)
    assert done.returncode == 0


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            path = (ROOT if page == "README.md" else ROOT / "docs") / (target or page)
            assert path.exists(), f"{page}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[path.name].lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_setting_is_documented():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", "".join(PAGES.values())))))
    schema = settings_schema()
    sections = [schema, *(s.get("anyOf", [s])[-1] for s in schema["$defs"].values())]
    assert {key for section in sections for key in section["properties"]} - words == set()


def test_each_help_has_examples_with_real_options():
    for path, each in commands().items():
        assert "Examples" in each.epilog, path
        if path and not hasattr(each, "commands"):
            for line in each.epilog.replace("\\\n", "").split("  muppy ")[1:]:
                each.make_context(path, shlex.split(line.removeprefix(path)))


def test_version_and_completion():
    assert command("--version").stdout == f"muppy {muppy.__version__}\n"
    asking = {"_MUPPY_COMPLETE": "complete_bash", "COMP_WORDS": "muppy sim", "COMP_CWORD": "1"}
    assert command(env=asking).stdout.split() == ["simulate"]


def test_the_example_and_the_schema(saithe_run, tmp_path):
    muppy.init(tmp_path)
    expected = json.loads((saithe_run / "fit.json").read_text("utf-8"))["tac"]
    assert muppy.assess(tmp_path / "settings.yaml").headline["tac"] == pytest.approx(expected)
    with pytest.raises(muppy.InputError, match="is there already"):
        muppy.init(tmp_path)
    schema = json.loads((tmp_path / "settings.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in (tmp_path / "settings.yaml", *RUNS):
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")))))
    for wrong in ({"selection": {"modle": "by_age"}}, {"catch": {"epsilon": "small"}}):
        assert not validator.is_valid(wrong)
