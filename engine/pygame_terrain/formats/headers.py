"""What GDAL overlooks, or misreads in silence, in the headers of rarer surveys."""

import re
import struct
from dataclasses import replace

from ..errors import FormatError
from . import numerals, units
from .samples import Samples
from .units import Units

_NUMERIC = (
    r"[xy]dim|ul[xy]map|[xy]ll(?:corner|center)|cellsize|nodata(?:_value)?|data ignore value"
    r"|z_factor|position_[xy]min|m(?:in|ax)\. [xy]"
)
_BT_UNITS = Units(degrees=1), *(Units(metres=m) for m in (1.0, units.FOOT, units.SURVEY_FOOT))


def checked(name: str, header: str) -> str:
    """A text header with decimal points. GDAL would take a word for 0, and stop at a comma."""

    def with_point(entry: re.Match[str]) -> str:
        if not (numerals.is_number(entry[2]) or entry[2].lower().lstrip("-") in ("nan", "inf")):
            line = header.count("\n", 0, entry.start()) + 1
            raise FormatError(f"line {line} of {name} has {entry[2][:40]!r}, not a number")
        return entry[1] + entry[2].replace(",", ".")

    return re.sub(rf"(?im)^([ \t]*+(?:{_NUMERIC})[ \t=:]++)([^\s;]+)", with_point, header)


def read_text(samples: Samples, header: str) -> None:
    """Take the units from an Idrisi, SAGA or ESRI header, and SAGA's scale of heights."""

    def entry(key: str) -> str:
        found = re.search(rf"(?im)^[ \t]*+(?:{key})[ \t=:]++(.+)", header)
        return found[1].strip() if found else ""

    across = entry(r"ref\. units")
    found = Units(
        metres=units.named_in(across),
        degrees=1 if across.lower().startswith("deg") else None,
        vertical=units.named_in(entry("unit(?! dist)|zunits")),
    )
    samples.survey.units = found.otherwise(samples.survey.units)
    if factor := float(entry("z_factor") or 0):
        samples.gain = factor, 0.0


def read_bt(samples: Samples, header: bytes, has_prj: bool) -> None:
    """Take the units from a .bt file's header. GDAL says metres if it cannot name the system."""
    unit, uses_prj, vertical = struct.unpack_from("<22xh36xhf", header)
    survey, is_recent = samples.survey, header[7:10] >= b"1.3"
    stated = _BT_UNITS[unit] if 0 <= unit < len(_BT_UNITS) else Units()
    if has_prj and uses_prj:
        stated = Units()
    is_scaled = is_recent and vertical > 0 and vertical != 1
    survey.units = replace(stated, vertical=vertical if is_scaled else None)
    survey.names_vertical = False
