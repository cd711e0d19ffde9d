"""The units in a coordinate system's text: any WKT, ArcInfo's lines, or a PROJ string."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .. import extras
from .units import Globe, Units, named_in

MAX_LENGTH = 1 << 16  # characters; the longest real systems take a few thousand
_TOKEN = re.compile(r'(\w+)\s*[\[(]|"((?:[^"]|"")*)"|([\])])|([^\s,\[\]()"]+)')
_ARC_ANGLES = {"dd": 1.0, "dm": 1 / 60, "ds": 1 / 3600, "radians": math.degrees(1)}


@dataclass
class _Node:
    """A node of WKT, which is written KEYWORD[word, word, CHILD[...]]."""

    keyword: str
    words: list[str] = field(default_factory=list)
    children: list["_Node"] = field(default_factory=list)

    def find(self, keyword: str) -> Iterator["_Node"]:
        for child in self.children:
            if re.fullmatch(keyword, child.keyword):
                yield child
            yield from child.find(keyword)

    def units(self) -> list[float]:
        """The size of its own unit, or else of its axes' units, in metres or radians."""
        owners = [self, *(child for child in self.children if child.keyword == "AXIS")]
        found = [node for owner in owners for node in owner.children]
        return [
            float(node.words[1])
            for node in found
            if node.keyword in ("UNIT", "LENGTHUNIT", "ANGLEUNIT")
        ]


def parse(text: str) -> Units:
    """The units that the text gives. Text that is damaged gives none."""
    try:
        found = _parse(text[:MAX_LENGTH])
    except (ValueError, LookupError, ArithmeticError, RecursionError):
        return Units()
    sizes = found.metres, found.degrees, found.vertical, found.globe and found.globe.radius
    is_round = found.globe is None or 0 <= found.globe.eccentricity_squared < 1
    is_sane = is_round and all(size is None or 1e-9 < size < 1e9 for size in sizes)
    return found if is_sane else Units()


def _parse(text: str) -> Units:
    if re.search(r"(CS|CRS)\s*[\[(]", text, re.IGNORECASE):
        return _wkt(text)
    if code := re.fullmatch(r"\s*EPSG:(\d{1,6})\s*", text, re.IGNORECASE):
        rasterio = extras.find("rasterio")
        return _wkt(rasterio.CRS.from_epsg(int(code[1])).to_wkt()) if rasterio else Units()
    return _proj(text) if "+proj" in text else _arcinfo(text)


def _wkt(text: str) -> Units:
    stack = [root := _Node("")]
    for keyword, quoted, closing, bare in _TOKEN.findall(text):
        if keyword:
            stack[-1].children.append(node := _Node(keyword.upper()))
            stack.append(node)
        elif closing:
            stack.pop()
        else:
            stack[-1].words.append(quoted or bare)
    root = next(root.find("SOURCECRS"), root)
    units = Units(mercator=bool(re.search(r"(pseudo|web).mercator", text, re.IGNORECASE)))
    if flat := next(root.find("PROJCS|PROJCRS|PROJECTEDCRS|LOCAL_CS|ENGCRS"), None):
        sizes = flat.units()
        units = replace(units, metres=sizes[0])
    elif round_ := next(root.find("GEO(G|GRAPHIC|D|DETIC)CR?S"), None):
        sizes = round_.units()
        globe = None
        if shape := next(round_.find("SPHEROID|ELLIPSOID"), None):
            radius = float(shape.words[1]) * [*shape.units(), 1][0]
            globe = Globe.flattened(radius, float(shape.words[2]))
        degrees = math.degrees(sizes[0])
        units = Units(degrees=1 if math.isclose(degrees, 1, rel_tol=1e-5) else degrees, globe=globe)
    else:
        sizes = []
    if up := next(root.find("VERT_?CS|VERT(ICAL)?CRS"), None):
        said = [[word.lower() for word in node.words] for node in up.find("AXIS|PARAMETER")]
        down = any(w[1] == "down" or (w[0] == "direction" and float(w[1]) < 0) for w in said)
        return replace(units, vertical=up.units()[0], depths=down)
    return replace(units, vertical=sizes[2]) if len(sizes) == 3 else units


def _arcinfo(text: str) -> Units:
    lines = dict(re.findall(r"^\s*(projection|z?units)[ \t]+(\S+)", text.lower(), re.MULTILINE))
    unit, vertical = lines.get("units", ""), named_in(lines.get("zunits", ""))
    if lines.get("projection") == "geographic":
        return Units(degrees=_ARC_ANGLES.get(unit or "dd"), vertical=vertical)
    return Units(metres=named_in(unit.replace("feet", "ftus")), vertical=vertical)


def _proj(text: str) -> Units:
    given = dict(re.findall(r"\+(\w+)=(\S+)", text))
    vertical = named_in(given.get("vunits", ""))
    if given["proj"] not in ("longlat", "latlong"):
        metres = float(given.get("to_meter", 0)) or named_in(given.get("units", "m"))
        return Units(metres=metres, vertical=vertical)
    radius = float(given.get("R") or given.get("a", 0))
    minor = float(given.get("b", radius))
    inverse = float(given.get("rf", radius / (radius - minor) if minor != radius else 0))
    globe = Globe.flattened(radius, inverse) if radius else None
    return Units(degrees=1, globe=globe, vertical=vertical)
