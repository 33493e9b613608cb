"""Keys without effect, over one of Muppet's control files."""

from support import saithe_case

from muppy.checks.unused_settings import unused_settings
from muppy.formats.documents import read_inputs


def test_a_control_file_gets_no_warning_but_a_key_set_over_it_does():
    assert unused_settings(read_inputs(saithe_case())) == []
    (warning,) = unused_settings(read_inputs(saithe_case(), ["selection.slope=2"]))
    assert warning.label == "unused-setting:selection.slope"
