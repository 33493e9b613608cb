"""Archives and other programs' files are refused by name, with the way in."""

import gzip
import io
import zipfile

import pytest
from support import ROOT, saithe_copy

import muppy
from muppy.formats.documents import read_inputs


def zipped():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("cn.dat", "Catch")
    return content.getvalue()


ASAP = "# ASAP VERSION 3.0\n# Cod\n# Number of Years\n30\n# First Year\n1982\n"
SYNTHESIS = "#V3.30.21\n#C data file\n1971 #_StartYr\n2001 #_EndYr\n"
MODELS = [
    ("cod.dat", ASAP.encode(), "an ASAP file.*muppy init.*method: given"),
    ("cod.txt", ASAP.encode("utf-16"), "an ASAP file"),
    ("cod.dat", SYNTHESIS.encode(), "a Stock Synthesis file.*method: given"),
    ("starter.ss", b"cod.dat\ncod.ctl\n0\n", "a Stock Synthesis file"),
    ("cod.zip", zipped(), "a zip file. Unpack it"),
    ("cod.tar.gz", gzip.compress(b"cod"), "an archive. Unpack it"),
    ("fit.RData", gzip.compress(b"RDX3"), "a file of R objects"),
]
OTHERS = [
    ("cod.xlsx", (ROOT / "examples/whiting.xlsx").read_bytes(), "an Excel workbook"),
    ("model.cfg", b"$minAge\n1\n", "SAM's model.cfg.*--method state_space"),
    ("nm.dat", b"M\n1 5\n2000 2001\n1 3\n2\n0.2 0.2 0.2\n", "a Lowestoft file.*its folder"),
]


@pytest.mark.parametrize(("name", "content", "message"), MODELS + OTHERS, ids=lambda x: str(x)[:9])
def test_the_format_is_named(name, content, message, tmp_path):
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(muppy.InputError, match=f"{name}: this is {message}"):
        muppy.check(path)
    for source in [path, tmp_path] if (name, content, message) in MODELS else [path]:
        with pytest.raises(muppy.InputError, match=f"{name}: this is {message}"):
            muppy.convert(source, out=tmp_path / "out")


def test_settings_may_speak_of_another_program(tmp_path):
    path = saithe_copy(tmp_path)
    path.write_text(f"# ASAP version 3 gave less\n{path.read_text('utf-8')}", "utf-8")
    assert read_inputs(path).stock.catch.size
