"""The x, y and z columns of a table of points, however a spreadsheet or a GIS has saved it."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import IO, NamedTuple, TypeAlias

import numpy as np

from ..checks import Doubles, Indices
from ..errors import FormatError
from . import numerals, text

MAX_TITLE_LINES = 1000
_SEPARATORS = "\t", ";", "|", " ", ","  # a space stands for any run of white space
_COMMENT = re.compile(r'[\s"]*(#(?!N/A)|//|%)')
_AXIS_NAMES = (
    r"x|e|east(ings?)?|lon|long|lng|longitude|rechtswert|xcoord\w*",
    r"y|n|north(ings?)?|lat|latitude|hochwert|ycoord\w*",
    r"z|h|el|elev\w*|height|alt|altitude|depth|h\w{1,2}he|zcoord\w*",
)

_Rows: TypeAlias = tuple[Sequence[Sequence[str]], Indices]  # the cells of x, y and z; line numbers


class Points(NamedTuple):
    x: Doubles
    y: Doubles
    z: Doubles  # NaN for a void
    lines: Indices  # the line that each point is on
    headings: tuple[str, ...]  # of x, y and z in lower case, or empty strings
    warnings: list[str]


class _Layout(NamedTuple):
    separator: str
    first_line: int
    columns: tuple[int, ...]  # of x, y and z
    width: int  # the most cells that a row may have
    headings: tuple[str, ...]


def read(file: IO[bytes]) -> Points:
    pieces = text.pieces(file)
    start = next(pieces)
    layout = _layout(start.split("\n", MAX_TITLE_LINES)[:MAX_TITLE_LINES])
    # The cells are kept as text until the whole table has shown what its commas and points mean.
    texts, lines = _cells(chain([start], pieces), layout)
    own_marks = [numerals.decimal_marks(column) for column in texts]
    shared_marks, warnings = set[str]().union(*own_marks), []
    if not shared_marks:
        has_commas = any("," in each for column in texts for each in column)
        shared_marks = {","} if has_commas else {"."}
        if has_commas:
            warnings.append(
                "its commas are taken as decimal marks, though they may group thousands"
            )
    x, y, z = (
        np.concatenate(
            [
                numerals.parse(numerals.plain(each, marks or shared_marks).split("\n"), at.item)
                for each, at in zip(column, lines, strict=True)
            ]
        )
        for column, marks in zip(texts, own_marks, strict=True)
    )
    points = Points(x, y, z, np.concatenate(lines), layout.headings, warnings)
    if not (placed := np.isfinite(x) & np.isfinite(y)).all():
        raise FormatError(f"line {points.lines[placed.argmin()]} lacks its x or its y")
    return points


def _cells(pieces: Iterable[str], layout: _Layout) -> tuple[list[list[str]], list[Indices]]:
    """For x, y and z, each piece's cells as lines of text; and each piece's line numbers."""
    texts: list[list[str]] = [[], [], []]
    line_numbers, first = [], 1
    for piece in pieces:
        if piece.strip():
            cells, numbers = _plain_rows(piece, first, layout) or _any_rows(piece, first, layout)
            if len(numbers):
                line_numbers.append(numbers)
                for column, words in zip(texts, cells, strict=True):
                    column.append("\n".join(words))
        first += piece.count("\n") + 1
    return texts, line_numbers


def _any_rows(piece: str, first: int, layout: _Layout) -> _Rows:
    """The points in some lines, of which the first has the number `first`."""
    rows, numbers = [], []
    for number, line in enumerate(piece.split("\n"), first):
        if line and number >= layout.first_line and (row := _point(line, number, layout)):
            rows.append(row)
            numbers.append(number)
    return list(zip(*rows, strict=True)), np.array(numbers)


def _plain_rows(piece: str, first: int, layout: _Layout) -> _Rows | None:
    """A quick `_any_rows`, for lines that each hold a number in every column. None for others."""
    separator, piece = layout.separator, piece.rstrip("\n")
    if first < layout.first_line or re.search(rf"[^-+.,0-9eE\n{separator}]", piece):
        return None
    count, stride = piece.count("\n") + 1, layout.width + 1
    # Each line's end becomes a cell of its own, so that a short or a long row shows.
    ended = f"{piece}\n".replace("\n", f"{separator}/{separator}")
    cells = ended.split() if separator == " " else ended.split(separator)[:-1]
    if len(cells) != count * stride or cells[layout.width :: stride].count("/") != count:
        return None
    if "" in cells or (separator == " " and ",\n" in f"{piece}\n"):
        return None
    return [cells[column::stride] for column in layout.columns], np.arange(first, first + count)


def _point(line: str, number: int, layout: _Layout) -> tuple[str, str, str] | None:
    """The x, y and z on a line. None for an empty row, a comment, a footer or a second header."""
    if _COMMENT.match(line):
        return None
    cells = _split(line, layout.separator)
    cells += [""] * (layout.width - len(cells))
    at_x, at_y, at_z = layout.columns
    x, y, z = cells[at_x].strip(), cells[at_y].strip(), cells[at_z].strip()
    if not (x[:1].isdigit() or numerals.is_number(x)):
        # A row with another separator is not a footer, so that is left to fail as a number.
        is_remark = not (numerals.is_number(y) or re.match(r"[-+]?\d", x))
        if is_remark:
            return None
    if any(cells[layout.width :]) and "".join(cells[layout.width :]).strip():
        raise FormatError(
            f"line {number} has more than the {layout.width} columns that the table starts with: "
            "if commas are its decimal marks, separate its columns with semicolons"
        )
    return x, y, z


def _split(line: str, separator: str) -> list[str]:
    if "#" in line:
        line = re.sub(r"\s#(?![A-Z/]{3}).*", "", line)  # a comment, but not #N/A or #DIV/0!
    if separator == " ":  # a spreadsheet that held each line in one cell adds commas and quotes
        line = line.strip().rstrip(",;")
        line = line[1:-1] if line.count('"') == 2 and line[0] == line[-1] == '"' else line
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    line = line.replace("\t", " ") if separator == " " else line
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _layout(lines: list[str]) -> _Layout:
    """From the first row of numbers, and the nearest line above it that names x and y."""
    rows = [_as_row(line) for line in lines]
    headers = (n for n, line in enumerate(lines) if not rows[n] and _header(line, ""))
    # A title may look like a row of numbers, but then a header follows it at once.
    start = next((n for n in headers if sum(map(bool, rows[:n])) < 2), 0)
    first = next((n for n in range(start, len(rows)) if rows[n]), None)
    if first is None or (row := rows[first]) is None:
        raise FormatError("it has no rows of three numbers: each needs an x, a y and a height")
    separator, cells = row
    above = (_header(line, separator) for line in reversed(lines[:first]))
    if names := next(filter(None, above), None):
        columns = _named_columns(names, len(cells))
        headings = tuple(names[n] if n < len(names) else "" for n in columns)
        return _Layout(separator, first + 1, columns, max(len(names), max(columns) + 1), headings)
    x = next(n for n, cell in enumerate(cells) if numerals.is_number(cell))
    width = max(x + 3, *(len(each[1]) for each in rows[first:] if each and each[0] == separator))
    if separator == ",":  # where a longer row is more likely split at a decimal comma
        width = max(x + 3, len(cells))
    return _Layout(separator, first + 1, (x, x + 1, x + 2), width, ("", "", ""))


def _as_row(line: str) -> tuple[str, list[str]] | None:
    """The separator and the cells of a line that holds a point."""
    if _COMMENT.match(line):
        return None
    for separator in _SEPARATORS:
        cells = [cell.strip() for cell in _split(line[:10_000], separator)]
        if separator == " " and any(cell.endswith(",") for cell in cells[:-1]):
            continue
        numbers = [n for n, cell in enumerate(cells) if numerals.is_number(cell)]
        after = cells[numbers[-1] + 1 :] if numbers else []
        is_void = len(numbers) == 2 and bool(after) and numerals.is_void(after[0])
        if len(numbers) >= 3 or is_void or (numbers == [0, 1] and after):
            return separator, cells
    return None


def _header(line: str, separator: str) -> list[str] | None:
    """The headings in lower case, if the line names x and y. It may be a comment."""
    line = re.sub(r"([a-z])([A-Z])", r"\1_\2", line[:10_000].lstrip("#/%")).lower()
    line = re.sub(r" +(?=[(\[])", "", line)  # a unit in brackets belongs to the name before it
    for each in filter(None, (separator, *"\t;|, ")):
        names = [name.strip() for name in _split(line, each)]
        x, y, _ = (_find(names, pattern) for pattern in _AXIS_NAMES)
        if x is not None and y is not None and x != y:
            return names
    return None


def _find(names: list[str], pattern: str) -> int | None:
    """The heading that is one of these words, or else the first that has one in it."""
    bare = [re.sub(r"[(\[].*", "", name) for name in names]
    for form in f"({pattern})", rf"(.*[\W_])?({pattern})([\W_\d].*)?":
        for index, name in enumerate(bare):
            if re.fullmatch(form, name):
                return index
    return None


def _named_columns(names: list[str], count: int) -> tuple[int, ...]:
    """Where x, y and z are. A z with an unknown name is the next column after the other two."""
    x, y, z = (_find(names, pattern) for pattern in _AXIS_NAMES)
    assert x is not None
    assert y is not None
    if z is None or z in (x, y):
        others = [n for n in range(max(count, 3)) if n not in (x, y)]
        z = next((n for n in others if n > max(x, y)), others[-1])
    return x, y, z
