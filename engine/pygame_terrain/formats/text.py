"""Text as people save it."""

import codecs
import io
from collections.abc import Iterator
from typing import IO

from ..errors import FormatError

# The most that a grid of numbers may take as text, so that an archive cannot unpack without end.
HEADER_BYTES, BYTES_PER_NUMBER = 1 << 20, 256
_PIECE = 1 << 20  # bytes
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_1 = "pygame-terrain-latin-1"


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error(_LATIN_1, _as_latin_1)


def decode(data: bytes) -> str:
    """Text in any Unicode encoding, with plain line ends, spaces and minus signs.

    Bytes that are not UTF-8 are read as Latin-1. All that matters in our text formats is ASCII, so
    a comment in another legacy code page does no harm.
    """
    return _plain(data.decode(_encoding(data), _LATIN_1)).rstrip("\x1a\0")


def pieces(file: IO[bytes]) -> Iterator[str]:
    """What `decode` would make of a file, in runs of whole lines without the last line's end."""
    file.seek(0, io.SEEK_SET)
    data, rest = file.read(_PIECE), ""
    decoder = codecs.getincrementaldecoder(_encoding(data))(_LATIN_1)
    while data:
        rest += decoder.decode(data)
        data = file.read(_PIECE)
        # A carriage return at the very end may be the first half of a line end.
        cut = max(rest.rfind("\n"), rest.rstrip("\r").rfind("\r")) + 1
        if data and cut:
            yield _plain(rest[:cut])[:-1]
            rest = rest[cut:]
        elif data and len(rest) > _PIECE:
            raise FormatError("it is not lines of text")
    yield _plain(rest).rstrip("\x1a\0")


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    # With no mark, the zero bytes of the first character tell, if that is ASCII.
    if b"\0" not in start[:2]:
        return "utf-8"
    bits = 32 if start[:4].count(0) == 3 else 16
    return f"utf-{bits}-{'be' if start[0] == 0 else 'le'}"


def _plain(text: str) -> str:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{NARROW NO-BREAK SPACE}", " ")
    return text.replace("\N{MINUS SIGN}", "-").replace("\ufeff", "")
