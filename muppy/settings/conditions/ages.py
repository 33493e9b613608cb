"""Which entries of a mapping by age are read."""

from muppy.schema.applies import OnlyEntries

MODEL_AGES = OnlyEntries(
    lambda case: case.settings.ages.all,
    since="the model's ages are {settings.ages.first} to {settings.ages.last}",
    remedy="change these",
    causes="ages.first ages.last",
)
FISHED_AGES = OnlyEntries(
    lambda case: case.settings.ages.fished,
    since="the fished ages are {settings.ages.fished.start} to {settings.ages.last}",
    remedy="change these",
    causes="ages.first ages.first_catch ages.last",
)
SPAWNING_AGES = OnlyEntries(
    lambda case: case.settings.ages.spawning,
    since="the spawning ages are {settings.ages.spawning.start} to {settings.ages.last}",
    remedy="change these",
    causes="ages.first ages.first_spawning ages.last",
)
