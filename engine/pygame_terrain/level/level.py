"""Land that can be changed, with no OpenGL."""

import reprlib
import weakref
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Progress
from ..formats import homes
from ..land import triangles
from ..land.background import editable
from ..land.editing import Change
from ..land.grid import Grid
from ..land.heightmap import Heightmap
from ..land.landscape import Landscape, Layered
from ..land.layers.heights import WorldHeights
from ..land.layers.holes import Holes
from ..land.materials import Material
from ..land.queries import cover
from ..land.srgb import Color
from ..land.style import Style
from ..land.world import World
from ..land.worlds.endless_grid import Land
from ..render import look as looks
from ..render.look import Look
from ..steps import running
from ..steps.brush import Brush
from ..steps.protocol import Step
from . import edits
from .editor import Editor

if TYPE_CHECKING:
    from ..formats.streams import File
    from ..things.biome import Biome
    from ..things.plant import Plant

UNDO_BYTES = 128 * 2**20
AnyLevel = TypeVar("AnyLevel", bound="Level")


class Level(Layered):
    """A map or a World to ask about, change and save. It imports neither pygame nor moderngl.

    `Terrain(level)` draws it. Undo keeps up to 100 steps, within `undo_bytes`. Set `on_change` to a
    function, and it is given a Change after every change, on the thread that made that change.
    """

    _processor = edits.Processor()

    def __init__(
        self, land: Heightmap | World, *, look: Look | None = None, undo_bytes: int = UNDO_BYTES
    ) -> None:
        if not isinstance(land, Heightmap | World):
            raise TypeError(f"land must be a Heightmap or a World, not {reprlib.repr(land)}")
        look = Look() if look is None else checks.instance("look", look, Look)
        undo_bytes = checks.whole("undo_bytes", undo_bytes, 0)
        self._join(Editor(Landscape.bare(ours := editable(land)), look, undo_bytes))
        self._editor.remember(land, ours)

    @classmethod
    def load(cls, path: "File", *, tiles_in: homes.Folders = None) -> Self:
        """Open what `save` wrote, from a path or a binary file object.

        A bad file raises FormatError. Its `Tiles` must lie within its own folder, or within
        `tiles_in`: a folder, or a list of them.
        """
        from . import storage

        return view_of(Editor(*storage.load(path, tiles_in), UNDO_BYTES), cls)

    def save(self, path: "File") -> None:
        """Write the land, its layers and its Look as an .npz, to a path or a binary file object.

        A failure leaves an existing file whole.
        """
        from . import storage

        with homes.Home.of(path).entered():
            self._editor.read(partial(storage.save, path, self.look))

    def __repr__(self) -> str:
        return "<Level of a World>" if self.world else "<Level {} x {}>".format(*self.size)

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle holds what `save` writes, and the game's own attributes."""
        self.save(file := homes.Pickled())
        state = {**vars(self), "_editor": (file.getvalue(), self._editor.undo_bytes)}
        return {name: value for name, value in state.items() if name != "on_change"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from . import storage

        vars(self).update(state)
        saved, undo_bytes = state["_editor"]
        self._join(Editor(*storage.load(homes.Pickled(saved)), undo_bytes))

    @property
    def look(self) -> Look:
        """Sun, materials, sky, water and foliage. Change its fields, or assign another."""
        return self._editor.look

    @look.setter
    def look(self, look: Look) -> None:
        self._editor.look = checks.instance("look", look, Look)

    @property
    def heightmap(self) -> Heightmap:
        """The map as it is now. Assigning another starts it bare, and cancels `regenerate`."""
        return self._editor.heightmap()

    @heightmap.setter
    def heightmap(self, heightmap: Heightmap) -> None:
        if isinstance(heightmap, World):
            raise TypeError("heightmap must be a Heightmap: assign a World to terrain.world")
        self._assign(checks.instance("heightmap", heightmap, Heightmap))

    @property
    def world(self) -> World | None:
        """The World as it is now, or None for a map. Assigning is as for `heightmap`."""
        heights = self._editor.now.heights
        return heights.world if isinstance(heights, WorldHeights) else None

    @world.setter
    def world(self, world: World) -> None:
        self._assign(checks.instance("world", world, World))

    def apply(
        self,
        *steps: Step,
        seed: int = 0,
        brush: Brush | None = None,
        progress: Progress | None = None,
        merge: bool = False,
    ) -> None:
        """Change the land as `Heightmap.apply` would. A Terrain runs filters in fragment shaders.

        With `merge=True`, one `undo` takes back this change with the one before: a whole stroke.
        """
        editor = self._for_change()
        running.check(steps, seed, progress)
        edit = partial(edits.applied, steps, int(seed), brush, progress, self._processor)
        editor.edit(edit, merge=merge)

    def paint(
        self, material: "Material | Color | None", brush: Brush, *, merge: bool = False
    ) -> None:
        """Lay a colour or a Material over the palette, or rub paint out with None.

        `merge` is as for `apply`: it joins a scorch mark to its crater.
        """
        self._for_change().edit(partial(edits.painted, material, brush), merge=merge)

    def road(
        self, points: ArrayLike, width: float, *, material: "Material | Color | None" = None
    ) -> None:
        """Grade a bed along `points` that is level across, and paint it: one step of undo."""
        self._for_change().edit(partial(edits.with_road, points, width, material))

    def lake(self, x: float, z: float, level: float | None) -> None:
        """Fill the hollow round (x, z) to the height `level`, or drain its lake with None.

        A lake that would spill raises ValueError, which gives the highest level that holds.
        """
        from . import water

        self._for_change().edit(partial(water.with_lake, x, z, level, self._sea_of_look))

    def river(self, points: ArrayLike, width: float) -> None:
        """Cut a bed along `points`, with water that runs from the first to the last.

        It cuts through any rise on the way. One that would end above its start raises ValueError.
        """
        from . import water

        self._for_change().edit(partial(water.with_river, points, width, self._sea_of_look))

    def pour(self, depth: float, brush: Brush, *, merge: bool = False) -> None:
        """On a map: add so much water under a brush, or take it away. `flow` lets it run."""
        from . import water

        self._for_change().edit(partial(water.poured, depth, brush), merge=merge)

    def flow(self, seconds: float, *, rain: float = 0, merge: bool = False) -> None:
        """On a map: let the water run for so long, under `rain` in units of depth a second.

        The result is the same however the time is divided among calls. `merge` is as for `apply`.
        """
        from . import water

        editor = self._for_change()
        editor.edit(
            partial(water.flowed, seconds, rain, self._sea_of_look, self._processor), merge=merge
        )

    @overload
    def get_material(self, x: float, z: float) -> Material: ...
    @overload
    def get_material(self, x: ArrayLike, z: ArrayLike) -> NDArray[Any]: ...
    def get_material(self, x: ArrayLike, z: ArrayLike) -> Material | NDArray[Any]:
        """The Material that shows most at (x, z), of paint or palette. Arrays give an array."""
        return cover.material_at(*self._landscape_and_style(), x, z)

    @overload
    def get_biome(self, x: float, z: float) -> "Biome | None": ...
    @overload
    def get_biome(self, x: ArrayLike, z: ArrayLike) -> NDArray[Any]: ...
    def get_biome(self, x: ArrayLike, z: ArrayLike) -> "Biome | NDArray[Any] | None":
        """The Biome that shows most at (x, z), or None for the Look's own palette.

        Arrays give an array.
        """
        look, land = self._editor.look, self._editor.now.land
        biomes = np.array([None, *look.biomes], object)
        found: Biome | NDArray[Any] | None = biomes[cover.region_at(land, looks.style(look), x, z)]
        return found

    def cut_hole(self, brush: Brush, *, merge: bool = False) -> None:
        """Cut out each cell at whose centre the brush weighs a half or more.

        Nothing is drawn or grows in a hole, rays and sight pass through it, and paths go round it.
        Its heights stay as they are. `merge` is as for `apply`.
        """
        self._for_change().edit(partial(edits.with_holes, brush, True), merge=merge)

    def fill_hole(self, brush: Brush, *, merge: bool = False) -> None:
        """Put back the cells that `cut_hole` would cut with this brush."""
        self._for_change().edit(partial(edits.with_holes, brush, False), merge=merge)

    @overload
    def is_hole(self, x: float, z: float) -> bool: ...
    @overload
    def is_hole(self, x: ArrayLike, z: ArrayLike) -> NDArray[np.bool_]: ...
    def is_hole(self, x: ArrayLike, z: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether (x, z), numbers or arrays, is in a hole. No place off the map is."""
        if isinstance(x, float | int) and isinstance(z, float | int):
            return self._hole_layer.has(x, z)
        found = self._hole_layer.at(*triangles.points(x, z))
        return found if found.ndim else bool(found)

    def plants(self, area: ArrayLike | None = None) -> "list[Plant]":
        """Those of the Look's foliage whose feet are in (west, north, width, depth), or in a Rect.

        As in a Rect, the east and south edges are left out. With no area, it is the whole map.
        """
        return looks.vegetation(self._editor.look, self._editor.now).plants(area)

    def remove_plant(self, plant: "Plant", *, merge: bool = False) -> None:
        """Remove one plant for good. One that is gone already changes nothing.

        `merge` is as for `apply`: with it, one `undo` brings back a whole wood.
        """
        from ..things.plant import Plant

        edit = partial(edits.without_plant, checks.instance("plant", plant, Plant))
        self._for_change().edit(edit, merge=merge)

    def undo(self) -> bool:
        """Take back the last change. Returns whether there was one."""
        return self._for_change().undo()

    def redo(self) -> bool:
        """Make the last undone change again. Returns whether there was one."""
        return self._for_change().redo()

    @property
    def _land(self) -> Land:
        return (self._editor.ready or self._editor.now).land

    @property
    def _hole_layer(self) -> Holes:
        return self._editor.now.holes

    @property
    def _sea_of_look(self) -> float | None:
        return self._editor.look.water_level

    def _landscape_and_style(self) -> tuple[Landscape, Style]:
        return self._editor.now, looks.style(self._editor.look)

    def _join(self, editor: Editor) -> None:
        self._editor = editor
        self.on_change: Callable[[Change], object] | None = None
        editor.listeners = [*(each for each in editor.listeners if each()), weakref.ref(self)]

    def _for_change(self) -> Editor:
        """The editor, for a change. A Terrain first checks that this thread may make one."""
        return self._editor

    def _assign(self, land: Heightmap | World, ours: Grid | World | None = None) -> None:
        """`ours` is `editable(land)`, if that has been made already."""
        editor, ours = self._for_change(), ours or editable(land)
        editor.edit(partial(edits.replaced, ours))
        editor.remember(land, ours)


def editor_of(level: Level) -> Editor:
    return level._editor


def view_of(editor: Editor, kind: type[AnyLevel]) -> AnyLevel:
    """A Level through which that editor's land is asked about and changed."""
    level = object.__new__(kind)
    level._join(editor)
    return level
