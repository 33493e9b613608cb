"""Muppet's estimates, from a muppet.par file, as muppy's vector."""

import re

import numpy as np

from muppy.formats.muppet.control import read_control
from muppy.formats.muppet.parameters import MuppetParameters
from muppy.formats.muppet.pin import read_pin


def read_par(path):
    blocks = re.findall(r"# (\S+):\n([^#]*)", path.read_text())
    return {
        name: np.array([row.split() for row in text.strip().splitlines()], float)
        for name, text in blocks
    }


def read_std(path):
    """Names, values and errors, read by position."""
    _, names, *numbers = zip(*map(str.split, path.read_text().splitlines()[1:]), strict=True)
    return np.array(names), *np.array(numbers, float)


def muppet_vector(control, problem):
    record = read_control(control).muppet
    named = read_pin(control.parent / "expected" / "muppet.par", record)[0]
    return MuppetParameters(problem, record).vector(named)
