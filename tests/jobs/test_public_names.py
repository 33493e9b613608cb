"""What `muppy` exports can be reached and is explained."""

import inspect
import pkgutil
import re

import pytest

import muppy

FUNCTIONS = [name for name in muppy.__all__ if name.islower() and not name.startswith("_")]


def test_no_module_has_the_name_of_a_public_function():
    """Importing muppy.report would put that module in the place of the function."""
    modules = {module.name for module in pkgutil.iter_modules(muppy.__path__)}
    assert "jobs" in modules
    assert modules & set(muppy.__all__) == set()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_has_each_argument_the_result_and_the_errors(name):
    function = getattr(muppy, name)
    _, arguments, returns, raises = re.split(
        r"\n\n(?:Args|Returns|Raises):\n", inspect.getdoc(function)
    )
    described = re.findall(r"^    (\w+): ", arguments, re.M)
    assert described == list(inspect.signature(function).parameters)
    assert returns.strip()
    assert "InputError" in raises
