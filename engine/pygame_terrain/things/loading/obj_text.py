"""The lines of an OBJ file, read into lists of numbers and faces."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...checks import Doubles
from ...errors import FormatError
from ..nodes import Node, Tree

LISTS = {"v": "vertex", "vt": "UV", "vn": "normal"}  # in the order that a corner names them
WIDTHS = {"v": 6, "vt": 2, "vn": 3}  # of a row of each; a vertex is (x, y, z, red, green, blue)
ABSENT = -1  # the row of a UV or a normal that a corner does not have
# Loose edges ("l") are left out with no warning, since Blender writes them for ordinary meshes.
NOT_DRAWN = {"p": "points", "curv": "curves", "surf": "free-form surfaces"}
# NaN and infinity as Windows prints them. Exporters give them to the normals and UVs of slivers.
_WINDOWS_NAN = re.compile(r"1\.#(?:IND|INF|[QS]NAN)\d*|nan\((?:ind|snan)\)")


class Batch(NamedTuple):
    """What some faces have in common, so that they can be handled as one array."""

    material: str
    corners: int
    has_uvs: bool
    has_normals: bool


class ObjText:
    def __init__(self, source: str, warn: Callable[[str], None]) -> None:
        self.libraries: list[str] = []  # the text of each mtllib line
        self.corners: list[tuple[int, int, int]] = []  # (vertex, UV, normal), counted from 0
        self.faces: dict[Batch, list[int]] = defaultdict(list)  # rows of `corners`, end to end
        self.tree: Tree = {}  # objects ("o"), and the groups ("g") within them
        self.owners: dict[Batch, list[Node | None]] = defaultdict(list)  # of each face
        self._object: Node | None = None
        self._owner: Node | None = None
        self._numbers: dict[str, list[float]] = {kind: [] for kind in LISTS}
        self._totals = Counter(re.findall(r"^[ \t]*(v[tn]?)\s", source, re.MULTILINE))
        self._known: dict[str, int] = {}  # rows of `corners` by their text: faces share most
        self._material = ""
        source = _WINDOWS_NAN.sub("nan", source).replace("\\\n", " ")
        for number, line in enumerate(source.split("\n"), 1):
            kind, *words = line.partition("#")[0].split() or [""]
            try:
                if kind in LISTS:
                    self._numbers[kind] += _values(kind, words)
                elif kind == "f" and len(words) >= 3:
                    self._add_face(words)
                elif kind == "f":
                    warn(f"line {number} is left out, as a face needs three corners")
                elif kind in NOT_DRAWN:
                    warn(f"its {NOT_DRAWN[kind]} are left out, as only polygons are drawn")
                elif kind in ("o", "g"):
                    self._enter(_name(line), is_object=kind == "o")
                elif kind == "usemtl":
                    self._material = _name(line)
                elif kind == "mtllib":
                    self.libraries.append(_name(line).replace('"', ""))
            except ValueError as error:
                raise FormatError(f"line {number}, {line[:60]!r}, is wrong: {error}") from None

    def array(self, kind: str) -> Doubles:
        """All the "v", "vt" or "vn" lines, a row for each."""
        return np.array(self._numbers[kind]).reshape(-1, WIDTHS[kind])

    def _enter(self, name: str, *, is_object: bool) -> None:
        self._owner = parent = None if is_object else self._object
        if name:
            self._owner = Node(name)
            self.tree[self._owner] = parent
        if is_object:
            self._object = self._owner

    def _add_face(self, words: list[str]) -> None:
        rows = [self._known[word] if word in self._known else self._corner(word) for word in words]
        _, uvs, normals = zip(*[self.corners[row] for row in rows], strict=True)
        batch = Batch(self._material, len(rows), ABSENT not in uvs, ABSENT not in normals)
        self.faces[batch] += rows
        self.owners[batch].append(self._owner)

    def _corner(self, word: str) -> int:
        """Add a corner that is written as "v", "v/vt", "v//vn" or "v/vt/vn", and return its row."""
        vertex, uv, normal, *_ = *word.split("/"), "", ""
        self.corners.append((self._row("v", vertex), self._row("vt", uv), self._row("vn", normal)))
        if "-" not in word:  # a negative index counts back from here, so its meaning changes
            self._known[word] = len(self.corners) - 1
        return len(self.corners) - 1

    def _row(self, kind: str, written: str) -> int:
        total = self._totals[kind]
        # Exporters write 0 for "none", and name UVs and normals that they were told to leave out.
        if kind != "v" and (written in ("", "0") or not total):
            return ABSENT
        index = int(written)
        row = len(self._numbers[kind]) // WIDTHS[kind] + index if index < 0 else index - 1
        if not 0 <= row < total:
            raise ValueError(f"{LISTS[kind]} {written} is out of range, 1 to {total:,}")
        return row


def _name(line: str) -> str:
    """All that follows a line's keyword. A name may hold spaces and "#"."""
    return " ".join(line.split()[1:])


def _values(kind: str, words: list[str]) -> list[float]:
    values = [float(word.replace(",", ".")) for word in words]  # some exporters follow the locale
    if kind == "vt":
        return [*values, 0, 0][:2]
    if len(values) < 3:
        raise ValueError(f"a {LISTS[kind]} needs three numbers")
    if kind == "vn":
        return values[:3]
    return values[:6] if len(values) >= 6 else [*values[:3], 1, 1, 1]
