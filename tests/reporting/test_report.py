"""The report, the ICES file and comparisons."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import ROOT, SAITHE, columns, edit, saithe_copy

import muppy
from muppy import rounding


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.35776, "0.36"),
        (0.202, "0.20"),
        (0.12665, "0.127"),
        (1, "1.00"),
        (0.205, "0.21"),
        (0.0999, "0.100"),
        (234.0, "230"),
        (0, "0"),
    ],
)
def test_ices_rounding(value, text):
    assert rounding.ices(value) == text


def test_changes_carry_a_sign():
    assert [rounding.change(value) for value in (17.23, -9.04, 0.0, np.nan)] == [
        "+17.2%",
        "-9.0%",
        "0%",
        "",
    ]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("bash"), reason="the example is a shell script")
def test_annual_run(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", ROOT / "examples" / "annual-run.sh"],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert all(
        line.startswith("muppy: warning") for line in done.stderr.splitlines()
    )  # no progress bars
    run = tmp_path / "runs" / "annual"
    page = (run / "report.html").read_text(encoding="utf-8")
    headings = [
        "TAC for 2021/2022: 77.2 kt",
        "Stock status",
        "What needs attention",
        '<span class="mark">CHECK',
        '<span class="mark">WARNING',
        "Catch scenarios for 2022",
        "Catch = 60 *",
        "Mohn",
        "Every start ends at",
        "Settings</h2>",
    ]
    assert [page.index(text) for text in headings] == sorted(page.index(text) for text in headings)
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert (
        page.count("<img")
        == len(list(run.glob("figures/*.png")))
        == len(list(run.glob("figures/*.svg")))
        == 26
    )

    root = ElementTree.parse(run / "standard_graphs.xml").getroot()
    assert [root.findtext(tag) for tag in ("StockCode", "AssessmentYear", "Blim", "HRMGT")] == [
        "pok.27.5a",
        "2021",
        "44000",
        "0.2",
    ]
    years = root.findall("Fish_Data")
    assert float(years[-1].findtext("StockSize")) == pytest.approx(218_555, rel=1e-3)
    assert float(years[0].findtext("Catches")) == pytest.approx(57_659, rel=1e-4)
    assert (
        float(years[0].findtext("Low_Recruitment"))
        < 28_181
        < float(years[0].findtext("High_Recruitment"))
    )
    assert years[-1].find("Catches") is None


@pytest.mark.slow
def test_names_stay_text_and_a_stale_retro_is_left_out(tmp_path):
    settings, run = saithe_copy(tmp_path), tmp_path / "run"
    edit(settings, "name: Icelandic saithe", 'name: "<script>alert(1)</script> & \\e[2J þorskur"')
    edit(settings, "  spring:", "  '=1+$\\frac{$ [red]<b>':")
    muppy.retro(settings, out=run, peels=1, overrides=["natural_mortality.at_age=0.3"])
    result = muppy.assess(settings, out=run, report=True)
    page = (run / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;" in page
    assert "\x1b" not in page + str(result)
    assert "Retrospective analysis" not in page
    assert any("retro.json is from other data" in text for text in result.warnings)
    muppy.diagnose(settings, out=run, only=["leave-one-out"])
    assert columns(run / "leave_one_out.csv")["left_out"][1].startswith("'=1+")


@pytest.mark.slow
def test_compare(saithe_run, tmp_path):
    for name, change in (
        ("ricker", "recruitment.model=ricker"),
        ("lighter", "surveys.spring.weight=0.5"),
    ):
        muppy.assess(SAITHE, out=tmp_path / name, overrides=[change])
    sam = tmp_path / "sam.csv"
    sam.write_text(
        '"","R(age 3)","Low","High","SSB","Low","High","Fbar(4-9)"\n'
        '"2020",4,3,5,190000,1,2,0.18\n"2021",5,3,7,200000,1,2,NA\n'
    )
    result = muppy.compare(
        [saithe_run, tmp_path / "ricker", tmp_path / "lighter", sam],
        out=tmp_path / "out",
        tonnes=True,
    )
    table = result.tables["comparison"]
    assert table["aic"][0] == pytest.approx(2 * (-751.332 + 136), abs=0.01)
    assert list(np.isfinite(table["aic"])) == [True, True, False, False]
    assert (table["ssb"][3], table["fbar"][3], table["fbar"][0]) == pytest.approx(
        (200, 0.18, 0.159), abs=1e-3
    )
    assert [text.split()[0] for text in result.warnings] == ["recruitment"]
    assert (tmp_path / "out" / "comparison.png").stat().st_size > 10_000
    assert any(text.startswith("ssb") for text in muppy.compare([saithe_run, sam]).warnings)
