"""What a report is written from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from muppy.advice.assessment import Assessment
from muppy.notices import Notice
from muppy.reporting.figures.assessment import fit_pictures
from muppy.reporting.figures.style import Picture
from muppy.reporting.quantities import Quantities
from muppy.runs.records import Record
from muppy.settings.assessment import Settings


@dataclass(frozen=True)
class Sources:
    """An assessment, and what other jobs left for it, by the name of the job."""

    assessment: Assessment
    records: Mapping[str, Record] = field(default_factory=dict)
    warnings: Sequence[Notice] = ()
    added_options: Sequence[str] = ()  # the rows of the catch options that `muppy forecast` added

    @property
    def settings(self) -> Settings:
        return self.assessment.fit.settings

    @cached_property
    def quantities(self) -> Quantities:
        """The registry, with the stock's labels."""
        return Quantities.of(self.settings)

    @cached_property
    def fit_pictures(self) -> dict[str, Picture]:
        """Drawn once, as two sections share them."""
        return fit_pictures(self.assessment)
