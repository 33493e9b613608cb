"""The command line of Muppet, which is that of AD Model Builder."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from muppy.errors import InputError
from muppy.notices import Code, Notice

DEFAULT_CONTROL = "muppet.dat"
_SWITCHES = ("-nox", "-nohess", "-est", "-mceval", "-mcscale")
_FILES = ("-ind", "-ainp")
_COUNTS = ("-mcmc", "-mcsave", "-mcseed")
_FLAG = re.compile(r"--?[A-Za-z?]\S*")


class Call(NamedTuple):
    """What a script asks of Muppet."""

    control: Path
    pin: Path | None = None
    hessian: bool = True
    mcmc: int | None = None  # steps, of which every `mcsave`th is kept
    mcsave: int | None = None
    mcseed: int | None = None
    mceval: bool = False
    overrides: tuple[str, ...] = ()  # of each --set
    warnings: tuple[Notice, ...] = ()


def is_call(arguments: Sequence[str], program: str) -> bool:
    """Whether a command line is meant for Muppet. Under its name, muppy's commands still work."""
    first = arguments[0] if arguments else ""
    is_plain = not first or (first.startswith("-") and first != "-h" and not first.startswith("--"))
    is_muppet = Path(program).stem.lower() == "muppet"
    return (
        "-ind" in arguments or first in (*_SWITCHES, *_FILES, *_COUNTS) or (is_muppet and is_plain)
    )


def _options(arguments: Sequence[str]) -> dict[str, list[str]]:
    """Each flag with the words after it."""
    options: dict[str, list[str]] = {}
    words = options.setdefault("", [])
    for word in arguments:
        if _FLAG.fullmatch(word):
            words = options[word] = []
        else:
            words.append(word)
    return options


def split_overrides(arguments: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """The value of each `--set`, and the other words."""
    overrides, others, words = [], [], iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        if flag == "--set":
            overrides.append(value if equals else next(words, ""))
        else:
            others.append(word)
    return tuple(overrides), others


def _count(flag: str, words: list[str]) -> int:
    try:
        value = float(words[0])  # R writes 300000 as 3e+05
    except (IndexError, ValueError):
        value = -1.0
    if not (value.is_integer() and (flag != "-mcseed") <= value < 2**31):
        raise InputError(f"{flag} needs a whole number above 0 after it.")
    return int(value)


def read_call(arguments: Sequence[str]) -> Call:
    """Read a command line for Muppet, with a warning for each part that is not served.

    Args:
        arguments: The words after the program's name.

    Raises:
        InputError: If an option lacks its file name or its count.
    """
    overrides, others = split_overrides(arguments)
    if not all("=" in override for override in overrides):
        raise InputError("--set needs KEY.PATH=VALUE after it.")
    options, ignored = _options(others), []
    for flag, words in options.items():
        if flag in _FILES and not words:
            raise InputError(f"{flag} needs a file name after it.")
        is_served = flag in ("", *_SWITCHES, *_FILES, *_COUNTS)
        n_values = int(flag in (*_FILES, *_COUNTS, "-mcscale"))
        ignored += words[n_values:] if is_served else [" ".join([flag, *words])]
    texts = [f"The option {words} has no effect in muppy. Leave it out." for words in ignored]
    if "-mcmc" not in options:
        texts += [
            f"{flag} has no effect without -mcmc."
            for flag in ("-mcsave", "-mcscale")
            if flag in options
        ]
        if "-mcseed" in options and "-mceval" not in options:
            texts.append("-mcseed has no effect without -mcmc or -mceval.")
    elif "-mcsave" not in options:
        texts.append("-mcmc keeps no draws without -mcsave, so none are made. Add -mcsave K.")
    counts = {flag[1:]: _count(flag, options[flag]) for flag in _COUNTS if flag in options}
    return Call(
        control=Path(options.get("-ind", [DEFAULT_CONTROL])[0]),
        pin=Path(options["-ainp"][0]) if "-ainp" in options else None,
        hessian=not options.keys() & {"-nohess", "-est"},
        mcmc=counts.get("mcmc"),
        mcsave=counts.get("mcsave"),
        mcseed=counts.get("mcseed"),
        mceval="-mceval" in options,
        overrides=overrides,
        warnings=tuple(Notice(Code.MUPPET_FILE, text) for text in texts),
    )
