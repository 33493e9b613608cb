"""Settings of the files that are written in Muppet's layout."""

from typing import Literal

from pydantic import Field

from muppy.settings.base import ByAge, Positive, Section
from muppy.settings.management import Biomass


class MuppetTables(Section):
    """The names and extra columns of Muppet's result tables."""

    prefix: str = ""
    suffix: str = ""
    catchable_selection: ByAge | None = Field(None, description="CbioR. Default: 1 if fished.")
    catchable_length: Positive | None = Field(None, description="CbioR above a length instead.")
    catchable_mid_year: bool = True
    ref_bio_1: Biomass | None = Field(None, description="Default: 'reference_biomass'.")
    ref_bio_2: Biomass | None = Field(None, description="Default: 'reference_biomass'.")
    simulation_files: list[
        Literal["ssb", "n1st", "f", "fishyearcatch", "catch", "refbio1", "refbio2", "hcrrefbio"]
    ] = []
