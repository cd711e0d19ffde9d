"""Numbers as spreadsheets write them: either decimal mark, grouped thousands, words for voids."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from ..checks import Doubles
from ..errors import FormatError

_VOID = re.compile(r"|[-*?.\u2013\u2014]+|#?n[/.]?a\.?|null|none|nil|no.?data|void|missing", re.I)
# A mark cannot group thousands unless it stands between one to three digits and exactly three.
_SURELY_DECIMAL = r"{0}(?:(?<=\d{{4}}.)|(?<!\d.)|(?<=(?<!\d)0.)|(?!\d{{3}}(?![\deE])))(?<=.)\d"
_SURELY_GROUPING = r"{0}\d{{3}}[.,]\d"
_OTHER = {".": ",", ",": "."}


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """Those of "." and "," that these numbers prove to be decimal marks. 1,234 proves nothing."""
    proved = set()
    for text in texts:
        for mark, other in _OTHER.items():
            if mark not in proved and (
                (mark in text and re.search(_SURELY_DECIMAL.format(f"[{mark}]"), text))
                or (other in text and re.search(_SURELY_GROUPING.format(f"[{other}]"), text))
            ):
                proved.add(mark)
    return proved


def plain(text: str, marks: set[str]) -> str:
    """The numbers as Python writes them, given their decimal marks. Any other groups thousands."""
    for grouping in {*".,' \u2019"} - marks:
        if grouping in text:
            text = re.sub(rf"[{grouping}](?<=\d.)(?=\d{{3}}(?!\d))", "", text)
    return text.replace(",", ".") if "," in marks else text


def is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[\d.,' \u2019]*([eE][-+]?\d+)?", word))


def is_void(word: str) -> bool:
    return bool(_VOID.fullmatch(word))


def parse(words: list[str], line_of: Callable[[int], int]) -> Doubles:
    """Plain numbers, with NaN for a void. `line_of` says where a word is, given its index."""
    try:
        return np.array(words, float)
    except ValueError:
        pass
    values = np.empty(len(words))
    for index, word in enumerate(words):
        try:
            values[index] = np.nan if is_void(word) else float(word)
        except ValueError:
            raise FormatError(f"line {line_of(index)} has {word[:40]!r}, not a number") from None
    return values
