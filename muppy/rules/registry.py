"""The rules that `forecast.rule.type` can name, and the block of settings that they share."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

from pydantic import SerializerFunctionWrapHandler, create_model, model_serializer, model_validator

from muppy.errors import SettingError, nearest
from muppy.rules.harvest_rate import RateKeys
from muppy.rules.ices_msy import MsyKeys
from muppy.rules.lists import FKeys
from muppy.rules.rule import Rule
from muppy.schema.applies import Conditions, OnlyIf

RULES = (
    "status_quo",
    "catch",
    "fbar",
    "f_multiplier",
    "harvest_rate",
    "harvest_rate_next_year",
    "target_f",
    "ices_msy",
)
"""Each is a file of this package, whose RULE is its class. The first is the default."""

# Checkpoints and stored draws are known by the text of these keys, so their order is fixed.
_STORED_ORDER = (
    "type catches f harvest_rate max_harvest_rate upper_level b_trigger trigger_biomass stabiliser "
    "last_tac_weight max_change last_tac tacs tac_left next_tac trigger_year b_lim_year"
)

RuleClass: TypeAlias = type[Rule[Any]]


@cache
def rule_named(name: str) -> RuleClass:
    """The class of a registered rule.

    Raises:
        SettingError: If there is no such rule.
    """
    if name not in RULES:
        problem = f"there is no rule '{name}'. {nearest(name, RULES)}"
        raise SettingError("forecast.rule.type", problem)
    return import_module(f"muppy.rules.{name}").RULE


def rules_reading(key: str) -> list[str]:
    """The names of the rules that read a key."""
    return [name for name in RULES if key in rule_named(name).Keys.model_fields]


def _only_under(names: list[str]) -> OnlyIf:
    choice = " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return OnlyIf(
        lambda case: case.section.type in names,
        since="the rule's type is {section.type}",
        remedy=f"set 'type' to {choice}",
        causes=".type",
    )


def conditions_of_rules() -> Conditions:
    """A key applies only under the rules that read it.

    Those of ICES' rule apply under all, since the catch options show its advice beside any rule's.
    """
    return {
        f"forecast.rule.{key}": [_only_under(rules_reading(key))]
        for key in RuleSettings.model_fields
        if key not in MsyKeys.model_fields
    }


class RuleSettings(MsyKeys, RateKeys, FKeys):
    """What sets each year's catch. Lists run from the assessment year and repeat their end."""

    @property
    def definition(self) -> RuleClass:
        """The class of the rule that `type` names."""
        return rule_named(self.type)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.definition.check_keys(self)
        for name in RULES:
            for key in rule_named(name).exclusive_keys:
                if name != self.type and getattr(self, key) is not None:
                    raise ValueError(f"'{key}' acts only with 'type: {name}'")
        return self

    @model_serializer(mode="wrap")
    def _in_stored_order(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        values = dump(self)
        return {key: values[key] for key in _STORED_ORDER.split() if key in values} | values


# The block holds the keys of all rules, since a file may extend one that has another rule.
if not TYPE_CHECKING:
    RuleSettings = create_model(
        "RuleSettings",
        __base__=RuleSettings,
        __doc__=RuleSettings.__doc__,
        __module__=__name__,
        type=(Literal[RULES], RULES[0]),
        **{
            key: (field.annotation, field)
            for name in RULES
            for key, field in rule_named(name).Keys.model_fields.items()
            if key not in RuleSettings.model_fields
        },
    )
