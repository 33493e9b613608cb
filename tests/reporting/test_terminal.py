"""What is printed fits the terminal, and keeps every number whole."""

import contextlib
import os
import subprocess
import sys
from collections import Counter

import pytest
from support import ROOT, SAITHE

import muppy
from muppy.reporting.quantities import Quantities
from muppy.reporting.table import Table, columns_of
from muppy.reporting.writers.terminal import terminal_text


def test_headings_are_wrapped_first_and_then_the_table_is_parted():
    values = {"year": [2020], "harvest_rate": [0.2], "ssb_change_percent": [12.5]}
    table = Table("", columns_of(values, Quantities()))
    assert (
        terminal_text([table], 30)
        == "Year  Harvest rate  SSB change\n2020          0.20      +12.5%"
    )
    assert terminal_text([table], 21).splitlines() == [
        "      Harvest     SSB",
        "Year     rate  change",
        "2020     0.20  +12.5%",
    ]
    assert terminal_text([table], 20).split("\n\n") == [
        "      Harvest\nYear     rate\n2020     0.20",
        "         SSB\nYear  change\n2020  +12.5%",
    ]


@pytest.fixture(scope="module")
def results():
    return [
        muppy.check(SAITHE),
        muppy.assess(SAITHE, overrides=["forecast.draws=101"]),
        muppy.vpa(ROOT / "configs" / "arctic-cod-1971.yaml"),
        muppy.retro(SAITHE, peels=3),
        muppy.diagnose(SAITHE, only=["hindcast", "residuals", "consistency", "leave-one-out"]),
        muppy.simulate(SAITHE, method="normal", iterations=20, harvest_rates=[0.1, 0.2]),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("width", [80, 97, 120])
def test_every_word_stays_whole_within_the_width(results, width, monkeypatch):
    for result in results:
        monkeypatch.delenv("COLUMNS", raising=False)
        whole = Counter(word for word in str(result).split() if word.strip("-"))
        monkeypatch.setenv("COLUMNS", str(width))
        assert max(map(len, str(result).splitlines())) <= width
        assert not whole - Counter(str(result).split())


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize("arguments", [["assess", SAITHE], ["simulate", "--help"]])
def test_a_real_terminal_of_80_columns(arguments, tmp_path):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    call = [sys.executable, "-m", "muppy", *map(str, arguments)]
    environment = {key: value for key, value in os.environ.items() if key != "COLUMNS"}
    with subprocess.Popen(
        call, stdout=theirs, stderr=theirs, cwd=tmp_path, env=environment | {"TERM": "dumb"}
    ):
        os.close(theirs)
        chunks = []
        with contextlib.suppress(OSError):  # Linux ends a terminal's output so
            while chunk := os.read(ours, 65536):
                chunks.append(chunk)
    os.close(ours)
    lines = b"".join(chunks).decode().splitlines()
    assert len(lines) > 20
    assert max(map(len, lines)) <= 80
