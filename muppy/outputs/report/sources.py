"""What a report is written from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from muppy.advice.assessment import Assessment
from muppy.outputs.stored import Record


class Sources(NamedTuple):
    """An assessment, and what other jobs left for it, by the name of the job."""

    assessment: Assessment
    records: Mapping[str, Record] = {}
    warnings: Sequence[str] = ()
