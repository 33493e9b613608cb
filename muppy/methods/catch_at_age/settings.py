"""The keys of the default method. It has no block, and they stand at the top of the settings."""

from muppy.schema.applies import Conditions, OnlyIf, Unless
from muppy.settings.conditions.observations import (
    BY_AGE,
    CAUSES_OF_AGES,
    SEVERAL_AGES,
    fitted_ages,
)

OWNS = (
    "data.oldest_numbers",
    "data.oldest_f",
    "direction",
    "reweight",
    "natural_mortality.multiplier",
    "natural_mortality.oldest",
    "migrations",
    "selection",
    "catch",
    "landings",
    "recruitment",
    "surveys",
    "tags",
    "fitting",
    "muppet_slips.reuse_survey_residuals",
    "muppet_slips.skip_last_tag_row",
    "muppet_slips.unestimated_age_0",
)

_BACKWARD = OnlyIf(
    lambda case: case.settings.direction == "backward",
    since="only the backward model reads it",
    remedy="set 'direction: backward'",
    causes="direction",
)
_WITH_OLDER_AGES = Unless(
    lambda case: case.value > fitted_ages(case)[-1] or len(fitted_ages(case)) == 1,
    since="the survey has no older age",
    remedy="give an age below the survey's last",
    causes=CAUSES_OF_AGES,
)

CONDITIONS: Conditions = {
    "data.oldest_numbers": [_BACKWARD],
    "data.oldest_f": [_BACKWARD],
    "surveys.*.q_flat_from_age": [BY_AGE, _WITH_OLDER_AGES],
    "surveys.*.correlation": [BY_AGE, SEVERAL_AGES],
}
