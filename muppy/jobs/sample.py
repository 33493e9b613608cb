"""`muppy sample`."""

from collections.abc import Sequence
from typing import NamedTuple

from muppy import __version__, limits
from muppy.columns import Columns, rows_of, where
from muppy.errors import InputError
from muppy.fitting.draws import normal_draws
from muppy.jobs.common import Loaded, PathLike, Result, finish, load
from muppy.methods.catch_at_age.result import Fit
from muppy.outputs.draws_file import DRAWS_FILE, StoredDraws, draws_bytes
from muppy.outputs.panels import Panel, formatted


class Plan(NamedTuple):
    """How to sample."""

    method: str = "nuts"
    chains: int = 4
    draws: int = 750
    warmup: int = 200
    seed: int = 1

    def check(self) -> None:
        """Refuse what cannot be done."""
        if self.method not in ("nuts", "normal"):
            raise InputError(f"--method {self.method}: choose nuts or normal.")
        if not (
            1 <= self.chains <= 64
            and self.draws >= 10
            and 0 <= self.warmup <= limits.DRAWS
            and self.chains * self.draws <= limits.DRAWS
        ):
            raise InputError(
                f"Give 1 to 64 --chains, at least 10 --draws each, and at most {limits.DRAWS} "
                "draws in all or of --warmup."
            )

    def recipe(self, fit: Fit) -> str:
        """All that decides the draws, besides the fingerprint."""
        rule = fit.settings.forecast.rule
        unused = None if rule.tacs else {"tacs"}  # which keeps the recipes of format 1 valid
        return f"{__version__} {self} {rule.model_dump_json(exclude=unused)}"


def drawn(loaded: Loaded, fit: Fit, plan: Plan) -> tuple[StoredDraws, dict[str, Columns]]:
    """New draws, and their tables."""
    from muppy.methods.catch_at_age.sampling import nuts_draws
    from muppy.simulation.posterior import posterior_tables, sampling_warnings

    if plan.method == "nuts":
        draws = nuts_draws(fit, plan.chains, plan.draws, plan.warmup, plan.seed)
    else:
        draws = normal_draws(fit, plan.chains, plan.draws, plan.seed)
    tables = posterior_tables(fit, draws)
    warnings = sampling_warnings(draws, tables["sampling"])
    return StoredDraws(
        draws, fit.problem.layout.names, loaded.fingerprint, plan.recipe(fit), warnings
    ), tables


def sample(
    settings: PathLike,
    *,
    out: PathLike | None = None,
    overrides: Sequence[str] = (),
    method: str = "nuts",
    chains: int = 4,
    draws: int = 750,
    warmup: int = 200,
    seed: int = 1,
    strict: bool = False,
) -> Result:
    """Draw parameters from the posterior ("nuts") or its "normal" approximation."""
    plan = Plan(method, chains, draws, warmup, seed)
    plan.check()
    loaded = load(settings, overrides, out, strict)
    fit = loaded.fit()
    stored, tables = drawn(loaded, fit, plan)
    table, divergences = tables["sampling"], stored.draws.divergences
    stock = where(table, slice(3))
    headline = {
        "method": method,
        "draws": chains * draws,
        "divergences": divergences,
        "max_r_hat": table["r_hat"].max(),
        "min_ess": table["ess"].min(),
        **{row.pop("name").split("[")[0]: row for row in rows_of(stock)},
    }
    facts = (
        f"{chains} chains of {draws} draws ({method}); {divergences} divergences; highest R-hat "
        f"{headline['max_r_hat']:.3f}; lowest effective sample size {headline['min_ess']:.0f}."
    )
    files = {DRAWS_FILE: draws_bytes(stored, fit.problem.layout)}
    panels = [Panel("Posterior", formatted(stock), [facts])]
    return finish(
        out,
        loaded.inputs.files,
        headline,
        tables,
        panels,
        fit.warnings + stored.warnings,
        fit.converged,
        files,
        loaded.gate,
        loaded.work("sample"),
    )
