"""A folder never contradicts itself, and nothing in it is lost."""

import pytest
from runs.test_folders import codes
from support import edit, shared

import muppy

pytestmark = pytest.mark.slow


def test_converting_again_keeps_edits(tmp_path):
    source, settings = shared("faults", "lowestoft", "clean"), tmp_path / "settings.yaml"
    muppy.convert(source, out=tmp_path)
    muppy.convert(source, out=tmp_path, overrides=["name=Second"])  # nothing to keep yet
    edit(settings, "name: Second", "name: Mine")
    assert "edits-kept" not in codes(muppy.convert(source, out=tmp_path, overrides=["name=Second"]))
    for _ in range(2):
        assert "edits-kept" in codes(muppy.convert(source, out=tmp_path, overrides=["name=Third"]))
        assert "name: Mine" in settings.read_text("utf-8")
        assert "name: Third" in (tmp_path / "settings.new.yaml").read_text("utf-8")
