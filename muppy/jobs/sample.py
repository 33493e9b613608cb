"""`muppy sample`."""

from typing import Any, NamedTuple

import numpy as np

from muppy import __version__, limits
from muppy.advice.draws import NORMAL, NUTS, POINT, Draws, quick_draws
from muppy.errors import InputError, UnavailableError
from muppy.estimate import Estimate, Replicates
from muppy.jobs.common import Loaded, PathLike, Result, finish, load
from muppy.jobs.threads import one_blas_thread
from muppy.readers.overrides import Overrides, SettingsLike
from muppy.reporting.table import Table, columns_as_in_file
from muppy.runs.draws_file import DRAWS_FILE, StoredDraws, draws_bytes
from muppy.tables import Columns, rows_of, where


class Plan(NamedTuple):
    """How to sample."""

    method: str | None = None  # NUTS if the method has it, and else its own uncertainty
    chains: int = 4
    draws: int = 750
    warmup: int = 200
    seed: int = 1

    def check(self) -> None:
        """Refuse what cannot be done."""
        if self.method not in (None, NUTS, NORMAL):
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

    def settled(self, loaded: Loaded) -> "Plan":
        """With NUTS, if nothing was asked for and the method has it."""
        return self._replace(method=self.method or (NUTS if loaded.method.has_posterior else None))

    def recipe(self, fit: Estimate) -> str:
        """All that decides the draws, besides the fingerprint."""
        rule = fit.settings.forecast.rule
        unused = None if rule.tacs else {"tacs"}  # which keeps the recipes of format 1 valid
        return f"{__version__} {self} {rule.model_dump_json(exclude=unused)}"


def drawn(loaded: Loaded, fit: Estimate, plan: Plan) -> tuple[StoredDraws, dict[str, Columns]]:
    """New draws, and their tables."""
    from muppy.simulation.posterior import posterior_tables, sampling_warnings

    method, plan = loaded.method, plan.settled(loaded)
    coordinates = method.coordinates(fit)
    if plan.method == NUTS:
        values, divergences = method.posterior_draws(
            fit, plan.chains, plan.draws, plan.warmup, plan.seed
        )
        draws = Draws(values, NUTS, divergences)
    elif plan.method == NORMAL and isinstance(fit.uncertainty(), Replicates):
        raise UnavailableError(
            f"{method.title} has replicates and no normal approximation, so leave out --method."
        )
    else:
        draws = quick_draws(fit, coordinates, plan.chains, plan.draws, plan.seed)
    tables = posterior_tables(fit, draws, coordinates)
    warnings = sampling_warnings(draws, tables["sampling"])
    names, logged = coordinates[:2] if coordinates else ([], np.empty(0, bool))
    return StoredDraws(draws, names, logged, loaded.fingerprint, plan.recipe(fit), warnings), tables


def _facts(draws: Draws, headline: dict[str, Any]) -> str:
    chains, count = draws.values.shape[:2]
    if not draws.has_chains:
        what = "The estimate alone" if draws.method == POINT else f"The method's {count} replicates"
        return f"{what}; --chains, --draws, --warmup and --seed do not act."
    return (
        f"{chains} chains of {count} draws ({draws.method}); {draws.divergences} divergences; "
        f"highest R-hat {headline['max_r_hat']:.3f}; lowest effective sample size "
        f"{headline['min_ess']:.0f}."
    )


@one_blas_thread
def sample(
    settings: SettingsLike,
    *,
    out: PathLike | None = None,
    overrides: Overrides = (),
    method: str | None = None,
    chains: int = 4,
    draws: int = 750,
    warmup: int = 200,
    seed: int = 1,
    strict: bool = False,
) -> Result:
    """Draw parameters from the posterior or from its normal approximation.

    Args:
        settings: A YAML file, a Muppet control file, or a mapping with the keys of a YAML file.
        out: The folder to write to. Without one, nothing is written.
        overrides: Changes to the settings, as a list of "key.path=value" or as a mapping.
        method: "nuts" or "normal". The default is "nuts", or else the uncertainty that the
            settings' method has.
        chains: How many chains to run.
        draws: How many draws to keep of each.
        warmup: The steps of each chain that tune the sampler.
        seed: Fixes the draws.
        strict: Whether a warning that is not accepted stops the job.

    Returns:
        The draws, which `simulate` takes, with their percentiles and the signs of convergence.

    Raises:
        InputError: The settings, the data or an argument are at fault.
    """
    plan = Plan(method, chains, draws, warmup, seed)
    plan.check()
    loaded = load(settings, overrides, out, strict)
    fit = loaded.fit()
    stored, tables = drawn(loaded, fit, plan)
    table, divergences = tables["sampling"], stored.draws.divergences
    stock = where(table, slice(3))
    headline = {
        "method": stored.draws.method,
        "draws": len(stored.draws.flat),
        "divergences": divergences,
        "max_r_hat": np.fmax.reduce(table["r_hat"]),
        "min_ess": np.fmin.reduce(table["ess"]),
        **{row.pop("name").split("[")[0]: row for row in rows_of(stock)},
    }
    return finish(
        headline=headline,
        printed=[Table("Posterior", columns_as_in_file(stock), [_facts(stored.draws, headline)])],
        tables=tables,
        warnings=fit.warnings + stored.warnings,
        converged=fit.converged,
        out=out,
        files={DRAWS_FILE: draws_bytes(stored)},
        inputs=loaded.inputs.files,
        gate=loaded.gate,
        work=loaded.work("sample"),
    )
