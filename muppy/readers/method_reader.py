"""How a method takes part in reading, so that the general readers need to know none."""

from typing import ClassVar

import numpy as np

from muppy.errors import Key
from muppy.readers.age_tables import AgeTable
from muppy.readers.log import Log
from muppy.schema.base import Source
from muppy.settings.assessment import Settings
from muppy.stock import Stock


class MethodReader:
    """Reads the files that only one method has. This base reads none.

    Most subclasses give `read_tables` alone. The rest is for a method that changes how the
    general tables are read. One instance serves one reading.

    Attributes:
        settings: The assessment's validated settings.
        log: Takes the warnings, and the fate of each value that is not used as written.
    """

    needs_catch: ClassVar[bool] = True
    """If not, the catch may lack years, and without any table it is `implied_catch`."""
    counts_older_tags: ClassVar[bool] = False
    """Whether a fish that was tagged above the last age counts at that age, or is left out."""
    multiplies_m: ClassVar[bool] = False
    """Whether the fit applies M's multiplier, as a parameter. If not, the stock's M holds it."""
    follows_discards: ClassVar[bool] = False
    """Whether its tables are read, and so stand in the ledger, after those of the discards."""

    def __init__(self, settings: Settings, log: Log) -> None:
        self.settings, self.log = settings, log

    def read_tables(self, stock: Stock) -> dict[str, np.ndarray]:
        """The method's tables, which become `Stock.method_tables`.

        Args:
            stock: The catch, biology and surveys, which have been read by now.

        Returns:
            Each table under the key of the settings that names it, such as "my_method.effort".

        Raises:
            InputError: A file or a setting is at fault.
        """
        return {}

    def check_file(self, key: Key, source: Source) -> None:
        """Raise the faults of one of its files, after the reading has stopped at another's."""

    def numbers_at_age(self) -> AgeTable | None:
        """N, if it is known before the fit. A plus group's biology is then averaged by it."""
        return None

    def implied_catch(self, m: np.ndarray) -> AgeTable:
        """The catch of a method that needs no table of it, from M (fitted years, A)."""
        raise NotImplementedError

    def completed_catch(self, catch: np.ndarray) -> np.ndarray:
        """The catch (Y, A), with any gaps that the method's own files can fill."""
        return catch
