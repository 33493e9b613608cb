"""Random damage to a file, after which a job may only succeed or raise an InputError."""

from contextlib import suppress

from hypothesis import strategies as st

import muppy

WORDS = [
    *[
        "0",
        "1",
        "2",
        "-1",
        "-3",
        "5",
        "1.5",
        "0,5",
        "1e400",
        "1e-320",
        "9999",
        "2000",
        "2021",
        "99999999999999999999",
        "12+",
        "NA",
        "x",
        "²",
        "year",
        "age",
    ],
    *["#", '"', ":", ",", ";", "[", "}", "*a", "-", "null", "true", "{}", "[]", "~"],
    *("", "\n", "\t", "\0"),
]

EDITS = st.lists(st.tuples(st.floats(0, 1), st.sampled_from(WORDS)), min_size=1, max_size=3)


def survives(path, edits, job):
    """Replace some words of a file, more often near its start; only an InputError may follow."""
    original = path.read_bytes()
    words = original.decode().replace("\n", " \n ").replace("\t", " ").split(" ")
    filled = [n for n, word in enumerate(words) if word.strip()]
    for position, word in edits:
        words[filled[int(position**2 * (len(filled) - 1))]] = word
    path.write_bytes(" ".join(words).replace(" \n ", "\n").encode())
    try:
        with suppress(muppy.InputError):
            job()
    finally:
        path.write_bytes(original)
