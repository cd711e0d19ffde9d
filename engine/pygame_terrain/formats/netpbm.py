"""PGM and PPM. (Pillow rounds those whose full scale is not 255 or 65535.)"""

import re
from typing import IO

import numpy as np

from ..errors import FormatError
from . import text
from .samples import Request, Samples, check_size, read_whole

_COMMENT = rb"#[^\r\n]*+"
_FIELD = rb"(?:\s|" + _COMMENT + rb")++(\d{1,18})"
_HEADER = re.compile(rb"P([2356])" + _FIELD * 3 + rb"(?:" + _COMMENT + rb")?\s")


def read(file: IO[bytes], request: Request) -> Samples:
    header = _HEADER.match(_plain(file.read(text.HEADER_BYTES)))
    if not header or not 0 < int(header[4]) < 65536:
        raise FormatError("its header does not give a width, a height and a full scale of 1-65535")
    kind, width, depth, scale = map(int, header.groups())
    check_size(width, depth)
    shape = (depth, width, 3) if kind in (3, 6) else (depth, width)
    count = int(np.prod(shape))
    limit = text.HEADER_BYTES + count * (text.BYTES_PER_NUMBER if kind in (2, 3) else 2)
    body = _plain(read_whole(file, limit, f"{width} x {depth}"))[header.end() :]
    if kind in (2, 3):
        values = np.array(re.sub(_COMMENT, b"", body).split(), np.int64)
    else:
        dtype = np.dtype(">u2" if scale > 255 else "u1")
        if header[0].endswith(b"\r") and body.startswith(b"\n"):
            body = body[len(body) > count * dtype.itemsize :]  # a header with Windows line ends
        length = max(len(body.rstrip()), min(len(body), count * dtype.itemsize))
        values = np.frombuffer(body, dtype, length // dtype.itemsize)
    if len(values) != count:
        raise FormatError(f"its header says {width} x {depth}, but it has {len(values):,} values")
    if values.min() < 0 or values.max() > scale:
        raise FormatError(f"it has values outside the 0 to {scale} that its header gives")
    return Samples("PGM", values.astype(np.uint16).reshape(shape), scale)


def _plain(data: bytes) -> bytes:
    return data if data.startswith((b"P5", b"P6")) else text.decode(data).lstrip().encode()
