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

gc.set_threshold(100_000)  # as the command line does: JAX's many lasting objects are slow to scan
jax.config.update("jax_enable_x64", True)  # for the tests that call JAX themselves
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(pytestconfig):
    """The workers share their executables, and keep them for the next run until --cache-clear."""
    os.environ["MUPPY_CACHE_DIR"] = str(pytestconfig.cache.mkdir("executables"))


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
