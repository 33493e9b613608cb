"""Idle keys of `muppy refpoints`."""

from muppy.checks.idle.rows import Row, Table

REFPOINTS: Table = (
    Row(
        "refpoints",
        "ssb_cv b_pa_sigma least_b_pa_sigma b_trigger years_at_f_msy",
        lambda c: c.settings.reference_points.b_lim is None,
        causes="reference_points.b_lim",
        since="no B_lim is given",
        remedy="set reference_points.b_lim",
    ),
    Row(
        "refpoints",
        "f_autocorrelation",
        lambda c: c.it.f_cv == 0,
        causes="refpoints.f_cv",
        since="F has no error",
        remedy="raise refpoints.f_cv",
    ),
    Row(
        "refpoints",
        "least_b_pa_sigma",
        lambda c: c.it.b_pa_sigma is not None,
        causes="refpoints.b_pa_sigma",
        since="the sigma of B_pa is given",
        remedy="remove refpoints.b_pa_sigma",
    ),
    Row(
        "refpoints",
        "years_at_f_msy",
        lambda c: c.it.b_trigger != "by_history",
        causes="refpoints.b_trigger",
        since="the trigger is {it.b_trigger}",
        remedy="set refpoints.b_trigger to by_history",
    ),
)
