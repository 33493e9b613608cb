"""What the readers have to say besides their result."""

from dataclasses import dataclass, field

import numpy as np

from muppy.notices import Code, Notice
from muppy.readers.age_tables import AgeTable


@dataclass
class Log:
    """What reading left out or filled in (notes), and what deserves a look (warnings)."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def warn(self, code: Code, text: str, subject: str = "") -> None:
        """Add a warning, once."""
        if text not in self.warnings:
            self.warnings.append(Notice(code, text, subject))

    def left_out(self, table: AgeTable, used: np.ndarray) -> None:
        """Count a table's cells that the model does not use."""
        if not used.all():
            note = (
                f"{table.file}: {(~used).sum()} of {len(used)} rows are outside the years and ages "
                "in use"
            )
            self.notes += [note] * (note not in self.notes)
