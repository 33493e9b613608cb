"""Muppet's command line: which calls are meant for it, and what each word does."""

import pytest

import muppy
from muppy.formats.muppet.call import is_call, read_call


def test_every_word_of_a_call_is_served_or_warned_of():
    line = "-nox -maxfn 500 -ind a.opt stray -mcmc 3e+05 -mcsave 200 -mcscale -ainp b.pin -crit -4"
    call = read_call(line.split())
    assert (call.control.name, call.pin.name, call.mcmc, call.mcsave) == (
        "a.opt",
        "b.pin",
        3e5,
        200,
    )
    assert [text.split(" has ")[0] for text in call.warnings] == [
        f"The option {words}" for words in ("-maxfn 500", "stray", "-crit -4")
    ]
    assert "without -mcmc" in read_call(["-mcsave", "5"]).warnings[0]
    for wrong in ("-ind", "-ind a -mcmc", "-ind a -mcmc 0", "-ind a -mcmc 1.5"):
        with pytest.raises(muppy.InputError, match="after it"):
            read_call(wrong.split())


def test_under_muppets_name_a_bare_call_is_muppets_and_commands_stay():
    assert is_call([], "/bin/muppet")
    assert is_call(["-maxfn", "9"], "muppet.exe")
    assert not is_call([], "/bin/muppy")
    assert not any(is_call([word], "muppet") for word in ("assess", "--help", "-h", "--version"))
    assert read_call([]).control.name == "muppet.dat"


def test_each_set_is_kept():
    call = read_call(["-ind", "a.opt", "--set", "a.b=-1", "--set=c=[1, 2]", "-nox"])
    assert (call.overrides, call.warnings) == (("a.b=-1", "c=[1, 2]"), ())
    with pytest.raises(muppy.InputError, match="after it"):
        read_call(["-ind", "a.opt", "--set", "-nox"])
