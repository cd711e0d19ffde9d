"""The heights of a grid that is stored as text, row by row, with lines of any length."""

import re
from collections.abc import Iterator
from functools import partial
from typing import IO

import numpy as np

from ..checks import Doubles
from ..errors import FormatError
from . import numerals, text
from .samples import check_size, read_whole

_PIECE = 1 << 20  # characters that are split into words at a time
_WORD = re.compile(r"\S+")
_SPACE = re.compile(r"\s")


def read(file: IO[bytes], width: int, depth: int) -> str:
    """The whole text of a file whose header claims this size."""
    check_size(width, depth)
    limit = text.HEADER_BYTES + width * depth * text.BYTES_PER_NUMBER
    return text.decode(read_whole(file, limit, f"{width} x {depth}"))


def values(content: str, start: int, width: int, depth: int) -> Doubles:
    """The `width * depth` numbers from `start` on, in one flat array, with NaN for a void."""
    body, count = content[start:].replace(";", " "), width * depth
    if "," in body:
        # Commas are part of the numbers, unless only taking them for separators gives enough.
        if sum(len(piece.split()) for _, piece in _pieces(body.replace(",", " "))) == count:
            body = body.replace(",", " ")
        else:
            marks = numerals.decimal_marks([body]) or {","}
            body = numerals.plain(body, marks | {" "})
    first_line = content.count("\n", 0, start) + 1
    parts, found = [np.empty(0)], 0
    for offset, piece in _pieces(body):
        found += len(words := piece.split())
        if found <= count + _PIECE:
            parts.append(numerals.parse(words, partial(_line, body, offset, first_line)))
    if found != count:
        raise FormatError(
            f"its header says {width} x {depth}, or {count:,} values, but it has {found:,}: it is "
            "cut off, or that size is wrong"
        )
    return np.concatenate(parts)


def _pieces(body: str) -> Iterator[tuple[int, str]]:
    """Runs of whole words, each with its offset."""
    start = 0
    while start < len(body):
        end = space.end() if (space := _SPACE.search(body, start + _PIECE)) else len(body)
        yield start, body[start:end]
        start = end


def _line(body: str, offset: int, first_line: int, index: int) -> int:
    """The line of the word that is `index` words after `offset`."""
    word = next(each for n, each in enumerate(_WORD.finditer(body, offset)) if n == index)
    return first_line + body.count("\n", 0, word.start())
