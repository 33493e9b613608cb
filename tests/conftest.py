import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command would compile all of muppy
os.environ.pop("COLUMNS", None)  # or what is printed would depend on the window

import jax
import pytest
from hypothesis import settings
from small_stock import write_small
from support import SAITHE, fitted

import muppy
from muppy.numerics import compilation

gc.set_threshold(100_000)  # as the command line does: JAX's many lasting objects are slow to scan
jax.config.update("jax_enable_x64", True)  # for the tests that call JAX themselves
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--optimise-all", action="store_true", help="Compile the tests marked fits_once as usual."
    )


@pytest.fixture(scope="session", autouse=True)
def shared_cache(pytestconfig):
    """The workers share their executables, and keep them for the next run until --cache-clear."""
    os.environ["MUPPY_CACHE_DIR"] = str(pytestconfig.cache.mkdir("executables"))


@pytest.fixture(autouse=True)
def quick_compiling(request, pytestconfig):
    """Under the mark `fits_once`, the same program is compiled without optimising its machine code.

    It then compiles in a third of the time and runs up to three times as long, which pays for a
    model that is fitted only a few times. Such executables are kept apart from the others.
    """
    with pytest.MonkeyPatch.context() as patch:
        if request.node.get_closest_marker("fits_once") and not pytestconfig.option.optimise_all:
            quick = [
                usual | {"xla_backend_optimization_level": 0} for usual in compilation._OPTIONS
            ]
            patch.setattr(compilation, "_OPTIONS", quick)
            patch.setattr(compilation, "_loaded", {})
            patch.setenv("MUPPY_CACHE_DIR", str(pytestconfig.cache.mkdir("unoptimised")))
        yield


@pytest.fixture
def small(tmp_path):
    return write_small(tmp_path)


@pytest.fixture(scope="session")
def saithe():
    return fitted(SAITHE)


@pytest.fixture(scope="session")
def saithe_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saithe") / "run"
    muppy.assess(SAITHE, out=folder)
    return folder
