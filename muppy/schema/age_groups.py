"""Groups of ages that share a parameter, such as [3, 4-6, 7+]."""

import re
from collections.abc import Sequence
from typing import Annotated, TypeAlias

from pydantic import BeforeValidator

from muppy.errors import Key, SettingError

_SPAN = re.compile(r"(\d{1,3})(?:(\+)|-(\d{1,3}))?")
_OLDEST = 999


def ages_in(text: int | str) -> set[int]:
    """The ages of "4", "4-6" or "7+", or of several of those with "&" between."""
    ages: set[int] = set()
    for part in str(text).replace(" ", "").split("&"):
        if not (span := _SPAN.fullmatch(part)) or int(span[3] or _OLDEST) < int(span[1]):
            raise ValueError(f"'{text}' is no group of ages. Write such as 3, 4-6, 7+ or 3&5")
        ages |= set(range(int(span[1]), (_OLDEST if span[2] else int(span[3] or span[1])) + 1))
    return ages


def _checked(text: object) -> object:
    ages_in(str(text))
    return text


AgeGroup = Annotated[int | str, BeforeValidator(_checked)]
Groups: TypeAlias = list[AgeGroup] | dict[str, AgeGroup]
"""In a mapping the groups have names, and those of one name share a parameter across fleets."""


def flat_from(ages: Sequence[int], age: int | None) -> Groups:
    """Each age alone, up to one that the older ones join. By default the last two share."""
    first = min(max(ages[-1] - 1 if age is None else age, ages[0]), ages[-1])
    return [*(younger for younger in ages if younger < first), f"{first}+"]


def labelled(groups: Groups, owner: str) -> dict[str, int | str]:
    """Each group by its label in the parameter's name: "spring,4-6" for q[spring,4-6]."""
    if isinstance(groups, dict):
        return groups
    return {f"{owner},{text}".removeprefix(","): text for text in groups}


def labels_by_age(
    groups: Groups, owner: str, ages: Sequence[int], key: Key, for_all: bool = False
) -> list[str | None]:
    """Each age's label, or None if it is in no group.

    Args:
        groups: As the settings give them.
        owner: The fleet, whose name goes in front of each label of a list.
        ages: Those in use.
        key: The setting's, for the errors.
        for_all: Whether every age must be in a group.

    Raises:
        SettingError: If a group has none of the ages, two groups overlap, or an age that must be
            in one is not.
    """
    labels: dict[int, str] = {}
    span = f"{ages[0]} to {ages[-1]}" if len(ages) else "none"
    for label, text in labelled(groups, owner).items():
        members = sorted(ages_in(text).intersection(ages))
        if not members:
            raise SettingError(key, f"the group {text} is outside the ages, {span}. Remove it.")
        if twice := [age for age in members if age in labels]:
            raise SettingError(key, f"age {twice[0]} is in two groups. Keep it in one.")
        labels |= dict.fromkeys(members, label)
    if for_all and (left := [age for age in ages if age not in labels]):
        raise SettingError(key, f"age {left[0]} is in no group. Cover the ages {span}.")
    return [labels.get(age) for age in ages]
