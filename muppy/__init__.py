"""Age-based fish stock assessment. What is exported here is the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from muppy.errors import InputError

if TYPE_CHECKING:
    from muppy.jobs.assess import assess
    from muppy.jobs.check import check
    from muppy.jobs.compare import compare
    from muppy.jobs.convert import convert
    from muppy.jobs.diagnose import diagnose
    from muppy.jobs.ensemble import ensemble
    from muppy.jobs.forecast import forecast
    from muppy.jobs.init import init
    from muppy.jobs.prepare import (
        prepare_catch,
        prepare_cpue,
        prepare_maturity,
        prepare_survey,
        prepare_weights,
    )
    from muppy.jobs.refpoints import refpoints
    from muppy.jobs.report import report
    from muppy.jobs.result import Result
    from muppy.jobs.retro import retro
    from muppy.jobs.sample import sample
    from muppy.jobs.simulate import simulate
    from muppy.jobs.vpa import vpa

__version__ = "1.1.0"
__all__ = [
    "InputError",
    "Result",
    "__version__",
    "assess",
    "check",
    "compare",
    "convert",
    "diagnose",
    "ensemble",
    "forecast",
    "init",
    "prepare_catch",
    "prepare_cpue",
    "prepare_maturity",
    "prepare_survey",
    "prepare_weights",
    "refpoints",
    "report",
    "retro",
    "sample",
    "simulate",
    "vpa",
]


def __getattr__(name: str) -> Any:
    """Load each job on first use, so that `muppy --help` loads none."""
    if name not in __all__:
        raise AttributeError(f"module 'muppy' has no attribute '{name}'")
    module = name.lower().split("_")[0]
    return getattr(import_module(f"muppy.jobs.{module}"), name)


def __dir__() -> list[str]:
    return list(__all__)
