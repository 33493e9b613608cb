"""The back-calculation of `muppy vpa`, as an Estimate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from muppy.errors import SettingError
from muppy.method import Method, Plan, TableRole
from muppy.methods.tables import TableEstimate, vector_of
from muppy.methods.vpa.back_calculation import cohorts_of
from muppy.methods.vpa.reader import OLDEST_F, VpaReader
from muppy.methods.vpa.settings import Vpa
from muppy.readers.log import Log
from muppy.settings.assessment import Settings
from muppy.stock import Stock


@dataclass(frozen=True, kw_only=True)
class VpaEstimate(TableEstimate):
    """N and F that give the catch exactly."""

    def account(self) -> list[str]:
        return [
            "The VPA rests on the assumed terminal F, which a retrospective run keeps in each "
            "peel.",
            "It fits nothing, so it has no uncertainty, parameters or residuals.",
        ]


def _without_unseen_classes(numbers: np.ndarray) -> np.ndarray:
    """N (years to T, A) with NaN for the classes after the last one that has been caught."""
    born = np.arange(len(numbers))[:, None] - np.arange(numbers.shape[1])
    return np.where(born > born[numbers > 0].max(), np.nan, numbers)


class VpaMethod(Method[VpaEstimate]):
    """It reads no survey."""

    title = "The VPA"
    peel_note = "Each peel keeps the given terminal F, so this tests no estimate of it."
    reader = VpaReader

    def plan(self, settings: Settings, stock: Stock) -> Plan:
        """The back-calculation is quick, and makes every check."""
        step = settings.block(Vpa).method
        model = f"VPA, {step}, from an assumed F; recruitment {settings.recruitment.model}"
        return Plan(model, warnings=self.fit(settings, stock).warnings)

    def fit(self, settings: Settings, stock: Stock, near: VpaEstimate | None = None) -> VpaEstimate:
        """The terminal F is that of the settings, whichever year is the last."""
        vpa, ages, log = settings.block(Vpa), settings.ages, Log()
        if vpa.stock:
            problem = (
                "only `muppy vpa` starts from given numbers. Run that, or use 'method: given'."
            )
            raise SettingError("vpa.stock", problem)
        if vpa.terminal_f is None:
            problem = "a VPA needs the last year's F. Add 'vpa: {terminal_f: ...}'."
            raise SettingError("method", problem)
        n_years, n_unfished = (
            settings.assessment_year - settings.years.first,
            ages.fished[0] - ages.first,
        )
        cells = np.s_[:n_years, n_unfished:]
        catch, m = stock.catch[cells], stock.biology.natural_mortality[cells]
        oldest_f = stock.method_tables.get(OLDEST_F)
        cohorts = cohorts_of(vpa, ages, stock.years[:n_years], catch, m, oldest_f, log)
        young = ((0, 0), (n_unfished, 0))
        numbers = np.pad(_without_unseen_classes(cohorts.numbers), young, constant_values=np.nan)
        return VpaEstimate(
            settings=settings,
            stock=stock,
            vector=vector_of(numbers, np.pad(cohorts.f, young)),
            warnings=[*stock.warnings, *log.warnings],
        ).checked()

    def table_role(self, name: str, settings: Settings) -> TableRole:
        return TableRole(set_by=(OLDEST_F,))

    def fingerprinted(self, block: dict[str, Any]) -> dict[str, Any]:
        """The raised years are in the stock's catch."""
        return {key: value for key, value in block.items() if key != "raising"}

    def stored(self, estimate: VpaEstimate) -> dict[str, Any]:
        """Nothing, as the settings and the data determine it."""
        return {}

    def restored(self, settings: Settings, stock: Stock, record: Mapping[str, Any]) -> VpaEstimate:
        return self.fit(settings, stock)


METHOD = VpaMethod()
