"""Recipes as TOML: data that names steps, never code."""

import dataclasses
import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

import tomli_w

from .. import checks
from ..errors import FormatError
from ..steps.catalog import STEPS
from ..steps.protocol import Step
from . import text
from .samples import check_version

VERSION = 1
MAX_BYTES = 1 << 22
MAX_STEPS = 1000


def parse(data: bytes, keys: Collection[str]) -> dict[str, Any]:
    """The recipe's fields, out of `keys`, with its steps made."""
    if len(data) > MAX_BYTES:
        raise FormatError(f"it is over {MAX_BYTES:,} bytes, too long for a recipe")
    source = re.sub("[\u201c\u201d]", '"', text.decode(data))  # as word processors curl them
    try:
        table = _spelt(tomllib.loads(source), ["version", *keys], "a recipe")
    except tomllib.TOMLDecodeError as error:
        raise FormatError(f"it is not valid TOML: {error}") from None
    try:
        check_version(table.pop("version", 1), VERSION)
    except (TypeError, ValueError) as error:
        raise FormatError(error) from None
    entries = table.get("steps")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise FormatError('it has no steps: start each with [[steps]], then type = "Fault"')
    if len(entries) > MAX_STEPS:
        raise FormatError(f"it has {len(entries):,} steps, and the limit is {MAX_STEPS:,}")
    return table | {"steps": [_step(entry, number) for number, entry in enumerate(entries, 1)]}


def format_(fields: Mapping[str, Any]) -> bytes:
    """What `parse` reads. Every option is written out, so that there is something to edit."""
    given = {key: value for key, value in fields.items() if value is not None}
    steps = given.pop("steps")
    parts = [tomli_w.dumps({"version": VERSION, **given, **({} if steps else {"steps": []})})]
    for step in steps:
        name = type(step).__name__
        if STEPS.get(name) is not type(step):
            raise TypeError(f"a recipe file holds only built-in steps, and {name} is not one")
        options = {key: value for key, value in vars(step).items() if value is not None}
        parts.append("[[steps]]\n" + tomli_w.dumps({"type": name, **options}))
    # tomli_w gives each item of a list a line, and one line is easier to edit.
    closed_up = re.sub(r",\n *(?=\])|(?<=\[)\n *", "", "\n".join(parts))
    return re.sub(r",\n +", ", ", closed_up).encode()


def _step(entry: dict[str, Any], number: int) -> Step:
    given = next((entry.pop(key) for key in list(entry) if _plain(key) == "type"), None)
    if not isinstance(given, str):
        raise FormatError(f'step {number} has no type: add a line such as type = "Fault"')
    name = next((name for name in STEPS if _plain(name) == _plain(given)), None)
    if name is None:
        raise FormatError(f"step {number} is {given!r}; {checks.suggest(given, STEPS)}")
    fields = dataclasses.fields(STEPS[name])
    options = _spelt(entry, [field.name for field in fields], f"step {number} ({name})")
    try:
        step: Step = STEPS[name](**options)
    except (TypeError, ValueError) as error:
        raise FormatError(f"step {number} ({name}): {error}") from None
    return step


def _spelt(table: dict[str, Any], known: list[str], owner: str) -> dict[str, Any]:
    """`table` with its keys as in `known`, and its words in lower case."""
    spellings, result = {_plain(key): key for key in known}, {}
    for key, value in table.items():
        if _plain(key) not in spellings:
            raise FormatError(f"{owner} has no option {key!r}; {checks.suggest(key, known)}")
        if spellings[_plain(key)] in result:
            raise FormatError(f"{owner} gives {key!r} twice")
        result[spellings[_plain(key)]] = value.lower() if isinstance(value, str) else value
    return result


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]", "", word).lower()
