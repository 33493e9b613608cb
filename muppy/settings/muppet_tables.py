"""Settings of the files that are written in Muppet's layout."""

import re
from typing import Annotated, Literal

from pydantic import Field

from muppy.schema.applies import Unless
from muppy.schema.base import ByAge, Positive, Section
from muppy.schema.biomass import Biomass
from muppy.settings.conditions.ages import MODEL_AGES

SimulationFile = Literal[
    "ssb",
    "n1st",
    "f",
    "fishyearcatch",
    "catch",
    "parameter",
    "refbio1",
    "refbio2",
    "hcrrefbio",
    "assessmenterror",
    "surveyq",
    "surveypower",
    "migration",
    "likelihood",
    "effort",
    "hcrbproxy",
    "n3",
    "ssbwerr",
    "relssb",
    "weighterror",
    "implementationerror",
]
SimulationTable = Literal["numbers", "catch_weights", "stock_weights", "maturity", "f"]

N_FILE_SWITCHES, N_SWITCHES = 23, 29  # those of all.mcmc come last

_WITHOUT_LENGTH = Unless(
    lambda case: case.section.catchable_length,
    since="catchable_length is given",
    remedy="remove that",
    causes=".catchable_length",
)


class MuppetTables(Section):
    """The names and extra columns of Muppet's result tables."""

    prefix: str = ""
    suffix: str = ""
    catchable_selection: Annotated[ByAge | None, _WITHOUT_LENGTH, MODEL_AGES] = Field(
        None, description="CbioR. Default: 1 if fished."
    )
    catchable_length: Positive | None = Field(None, description="CbioR above a length instead.")
    catchable_mid_year: Annotated[bool, _WITHOUT_LENGTH] = True
    ref_bio_1: Biomass | None = Field(None, description="Default: 'reference_biomass'.")
    ref_bio_2: Biomass | None = Field(None, description="Default: 'reference_biomass'.")
    simulation_files: list[SimulationFile] = []
    simulation_tables: list[SimulationTable] = Field([], description="The tables of all.mcmc.")
    unserved_switches: list[int] = Field([], description="On in Muppet's file, and warned of.")

    def affixes(self, with_folders: bool) -> tuple[str, str]:
        """The prefix and the suffix, whole or cut so that they name no other folder."""
        prefix, suffix = (
            part if with_folders else re.split(r"[/\\:]", part)[-1]
            for part in (self.prefix, self.suffix)
        )
        return prefix, suffix
