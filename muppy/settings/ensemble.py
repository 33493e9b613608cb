"""An ensemble file: a base run, and alternatives to it."""

from typing import Any, Literal

from pydantic import Field

from muppy.schema.base import Accepted, Section


class Ensemble(Section):
    """Each model is validated later, as the settings that it makes."""

    format_version: Literal[1] = 1
    base: str = Field(min_length=1, description="The settings file of the base run.")
    base_name: str = Field("base", min_length=1, description="What the base run is called.")
    models: dict[str, Any] = Field(description="By name: changed keys, or a settings file.")
    accept_warnings: list[Accepted] = Field([], description="Besides those that the base accepts.")
