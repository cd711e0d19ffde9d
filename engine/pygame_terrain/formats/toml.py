"""TOML text, parsed in time and memory that are in proportion to its length.

tomllib's cost grows with the square of the parts in a dotted key, and it keeps most of a kilobyte
for each different key. So the keys are counted before it sees them.
"""

import re
import tomllib
from typing import Any

from ..errors import FormatError

MAX_KEY_PARTS = 16
MAX_DIFFERENT_KEYS = 1000
MAX_IMPLIED_TABLES = 100_000  # a.b.c = 1 implies two

_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?"""
_TOKEN = re.compile(
    rf"""
    \#[^\n]*+
    | "{{3}}(?:[^"\\]|\\[\s\S]|"(?!""))*+"{{0,5}}
    | '{{3}}(?:[^']|'(?!''))*+'{{0,5}}
    | (?P<key>(?:{_PART})(?P<dotted>(?:[ \t]*+\.[ \t]*+(?:{_PART}))*+))(?P<assigns>[ \t]*+=)?
    | (?P<mark>[\[\]{{}}\n])
    """,
    re.VERBOSE,
)


def parse(source: str) -> dict[str, Any]:
    _check_keys(source)
    try:
        return tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        raise FormatError(f"it is not valid TOML: {error}") from None
    except RecursionError:
        raise FormatError("its brackets are nested too deep") from None


def _check_keys(source: str) -> None:
    keys: set[str] = set()
    open_brackets, in_value, implied_tables = 0, False, 0
    for token in _TOKEN.finditer(source):
        if mark := token["mark"]:
            open_brackets += (mark in "[{") - (mark in "]}")
            in_value = in_value and (mark != "\n" or open_brackets > 0)
        elif token["key"]:
            dots = token["dotted"].count(".")
            if token["assigns"] or not in_value:  # a key, or the heading of a table
                keys.add(token["key"])
            if token["assigns"]:
                in_value, implied_tables = True, implied_tables + dots
            if dots >= MAX_KEY_PARTS:
                line = source.count("\n", 0, token.start()) + 1
                raise FormatError(f"line {line} has a key of more than {MAX_KEY_PARTS} parts")
            if len(keys) > MAX_DIFFERENT_KEYS or implied_tables > MAX_IMPLIED_TABLES:
                raise FormatError("it has far more keys than a recipe can use")
