"""The first thing seen along a ray. shaders/props/ places things as this file does."""

import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import checks
from ...checks import Doubles
from ...land.grid import Grid
from ...land.ground import Ground, holes_of, land_of
from ...things import part, picking
from ...things.foliage import species_of
from ...things.model import Model
from ...things.picking import Pick
from ...things.plant import Plant
from ...things.puppet import Puppet
from ...things.vegetation import Stand, Vegetation
from ..drawn_land import FLOOR
from ..look import Look
from ..view import View
from . import table
from .image import Image
from .measures import measure
from .table import PropTable

FOOTPRINT = 0.35  # a model is aligned to the ground this share of its radius away
MAX_LEAN = 1.5  # the most that a sprite's top is drawn nearer, in heights
SINK = 0.03  # the share of a plant's height that is under the ground
OVERHEAD = 0.05  # within this many radians of straight up or down, sprites turn with the screen
UP = np.array([0.0, 1.0, 0.0])


class Screen(NamedTuple):
    """The axes that sprites are turned to: a camera's, without its roll."""

    right: Doubles
    up: Doubles
    forward: Doubles

    @classmethod
    def of(cls, view: View) -> Self:
        right, up, forward = np.array([view.right, view.up, view.forward])
        skyward = math.hypot(right[1], up[1])
        x, y = (right[1] / skyward, up[1] / skyward) if skyward > OVERHEAD else (0, 1)
        return cls(right * y - up * x, right * x + up * y, forward)


def pick(
    ground: Ground,
    look: Look,
    props: PropTable,
    views: Iterable[View],
    origin: ArrayLike,
    heading: ArrayLike,
    max_distance: float,
    plants: Vegetation | None,
    ignored: Iterable[Hashable],
) -> Pick | None:
    """`views` are those of the last few frames, newest first."""
    start, direction = checks.vector("origin", origin), checks.vector("direction", heading)
    limit = checks.number("max_distance", max_distance, 0, math.inf)
    hit = ground.raycast(start, direction, limit)
    direction /= math.hypot(*direction)
    on_land = hit.distance if hit else math.inf
    nearest, found = on_land, None
    if look.walls and isinstance(land_of(ground), Grid):
        nearest = min(nearest, _to_wall(ground, start, direction))
    if look.water_level is not None and direction[1]:
        to_water = (look.water_level - start[1]) / direction[1]
        x, _, z = start + to_water * direction
        if 0 < to_water < nearest and _is_wet(ground, look, look.water_level, x, z):
            nearest = to_water
    if land_of(ground).water is not None:
        from ...land.queries import water

        nearest = min(
            nearest, water.first_crossing(land_of(ground), start, direction, min(nearest, limit))
        )

    view = _screen(views, start, direction)
    shown = props.rows[:, table.SHAPE] != table.EMPTY
    for rows in props.rows_of(ignored):
        shown[rows] = False
    for enters, index, place in _candidates(ground, props.rows, shown, start, direction):
        if enters > min(nearest, limit):
            break
        row = props.rows[index]
        shape, offset = props.shapes[int(row[table.SHAPE])], start - place
        if isinstance(shape, Model):
            foot = shape.bounds[0, 1]
            if isinstance(shape, Puppet):
                shape = shape.at(props.poses[props.owner(index)[0]][1])
            distance = _to_model(shape, foot, _up(ground, row), row, offset, direction)
        elif not row[table.DRAPE]:
            distance = _to_sprite(shape, row, view, offset, direction)
        else:
            covers = hit is not None and _covers(shape, row, hit.point - place)
            distance = on_land if covers else math.inf
        # Of two drapes, the later is on top.
        if distance < nearest or (
            distance == nearest < math.inf and index > (-1 if found is None else found)
        ):
            nearest, found = distance, index
    plant = None
    for stand in plants.near_ray(start, direction, min(nearest, limit)) if plants else ():
        if met := _first_plant(ground, stand, view, start, direction, min(nearest, limit)):
            (nearest, plant), found = met, None
    if nearest == math.inf or nearest > limit:
        return None
    prop, copy = (None, None) if found is None else props.owner(found)
    result = Pick(start + nearest * direction, prop, copy, float(nearest))
    if plant is not None:
        result.plant = plant
    return result


def _first_plant(
    ground: Ground, stand: Stand, view: Screen, start: Doubles, direction: Doubles, far: float
) -> tuple[float, Plant] | None:
    """Each plant is tried as the prop that would look like it in still air."""
    species = species_of(stand.foliage)
    shape = species.shape if isinstance(species.shape, Model) else Image(species.shape)
    (height, radius), rows = measure(shape), np.zeros((len(stand.points), table.COLUMNS))
    rows[:, :3], rows[:, table.HEADING] = stand.points, stand.headings
    rows[:, table.Y] -= SINK * stand.sizes
    rows[:, table.SCALE], rows[:, table.RADIUS] = (
        stand.sizes / height,
        stand.sizes * radius / height,
    )
    rows[:, table.REACH] = rows[:, table.RADIUS]
    rows[:, table.ALIGN], rows[:, table.ALPHA] = species.tilts, 1
    met, every = None, np.ones(len(rows), bool)
    for enters, index, place in _candidates(ground, rows, every, start, direction):
        if enters > far:
            break
        row, offset = rows[index], start - place
        if isinstance(shape, Model):
            distance = _to_model(
                shape, shape.bounds[0, 1], _up(ground, row), row, offset, direction
            )
        else:
            distance = _to_sprite(shape, row, view, offset, direction)
        if distance < far:
            far, met = distance, index
    return None if met is None else (far, next(stand.plants(slice(met, met + 1))))


def _is_wet(ground: Ground, look: Look, water_level: float, x: float, z: float) -> bool:
    """With no sky, no sea is drawn round a map. Nor is any where a hole leads under dry land."""
    if not ground.contains(x, z):
        return look.sky
    return not holes_of(ground) or ground.get_height(x, z) < water_level


def _candidates(
    ground: Ground, rows: Doubles, shown: NDArray[np.bool_], start: Doubles, direction: Doubles
) -> list[tuple[float, int, Doubles]]:
    """(distance, row, position) for the bounding spheres that the ray enters, nearest first."""
    # Test from above first, since on a World each height may have to be made.
    (dx, dz), level = direction[::2], math.hypot(*direction[::2])
    x, z = rows[:, table.X] - start[0], rows[:, table.Z] - start[2]
    aside = np.abs(x * dz - z * dx) / level if level > 1e-9 else np.hypot(x, z)
    (near,) = (shown & (rows[:, table.SCALE] > 0) & (aside <= rows[:, table.REACH])).nonzero()
    rows = rows[near]
    places, draped = rows[:, :3].copy(), rows[:, table.DRAPE] > 0
    grounded = rows[:, table.GROUNDED] > 0
    places[grounded, 1] = ground.get_height(places[grounded, 0], places[grounded, 2])
    along, radius = (places - start) @ direction, rows[:, table.REACH]
    gap = np.linalg.norm(places - start - along[:, None] * direction, axis=1)
    (met,) = (draped | ((gap <= radius) & (along >= -radius))).nonzero()
    enters = np.where(draped, 0, along - (1 + MAX_LEAN) * radius)
    return [(enters[i], int(near[i]), places[i]) for i in met[enters[met].argsort(kind="stable")]]


def _up(ground: Ground, row: Doubles) -> Doubles:
    if not row[table.ALIGN]:
        return UP
    reach = FOOTPRINT * row[table.RADIUS]
    steps = reach * np.array([[-1, 1, 0, 0], [0, 0, -1, 1]])
    west, east, north, south = ground.get_height(row[table.X] + steps[0], row[table.Z] + steps[1])
    return part.unit([west - east, 2 * reach, north - south])


def _to_model(
    model: Model, foot: float, up: Doubles, row: Doubles, offset: Doubles, direction: Doubles
) -> float:
    if row[table.ALPHA] < picking.FAINT:
        return math.inf
    front = part.unit(np.cross(part.rotation(row[table.HEADING] + 180)[:, 0], up))
    axes = np.column_stack([np.cross(up, front), up, front])
    inverse = (axes @ part.rotation(0, row[table.PITCH], row[table.ROLL])).T / row[table.SCALE]
    from_origin = offset + up * foot * row[table.SCALE]
    hit = picking.intersect(model, inverse @ from_origin, inverse @ direction)
    return math.inf if hit is None else hit[0]


def _to_sprite(
    image: Image, row: Doubles, view: Screen, offset: Doubles, direction: Doubles
) -> float:
    distance = -(offset @ view.forward) / (direction @ view.forward)
    point = offset + distance * direction
    across, up = _turned(point @ view.right, point @ view.up, row[table.ROLL]) / row[table.SCALE]
    alpha = image.alpha_at(0.5 + across / image.width, 1 - up / image.height) * row[table.ALPHA]
    if distance <= 0 or alpha < picking.FAINT:
        return math.inf
    nearer = lean(view.forward) * (point @ view.up) / (direction @ view.forward)
    return max(float(distance - nearer), 0)


def lean(forward: Iterable[float]) -> float:
    """A sprite faces the screen, but has the depth of something upright: each unit up it is this
    much nearer."""
    x, y, z = forward
    return min(max(-y / max(math.hypot(x, z), 1e-6), 0), MAX_LEAN)


def _covers(image: Image, row: Doubles, offset: Doubles) -> bool:
    across, up = _turned(offset[0], -offset[2], row[table.HEADING]) / row[table.SCALE]
    alpha = image.alpha_at(0.5 + across / image.width, 0.5 - up / image.height)
    return bool(alpha * row[table.ALPHA] >= picking.FAINT)


def _turned(right: ArrayLike, up: ArrayLike, degrees: float) -> Doubles:
    """A point, along the axes of a picture that is turned clockwise."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.asarray(np.dot([[cos, -sin], [sin, cos]], np.array([right, up])))


def _screen(views: Iterable[View], start: Doubles, direction: Doubles) -> Screen:
    """The Screen of the view that the ray comes from, or else one that looks along the ray."""
    for view in views:
        ahead = direction @ view.forward
        if (
            ahead > 0 and np.allclose(start, view.eye, 1e-12, 1e-4)
            if view.perspective
            else ahead > 1 - 1e-6
        ):
            return Screen.of(view)
    right = np.cross(direction, UP)
    right = part.unit(right) if np.abs(right).max() > 1e-9 else np.array([1.0, 0, 0])
    return Screen(right, np.cross(right, direction), direction)


def _to_wall(ground: Ground, start: Doubles, direction: Doubles) -> float:
    """Walls are seen from outside alone, so only where the ray enters the map's rectangle."""
    enters, leaves = 0.0, math.inf
    for low, length, at, speed in zip(
        ground.origin, ground.extent, start[::2], direction[::2], strict=True
    ):
        if speed:
            first, last = sorted(((low - at) / speed, (low + length - at) / speed))
            enters, leaves = max(enters, first), min(leaves, last)
        elif not low <= at <= low + length:
            return math.inf
    if not 0 < enters <= leaves:
        return math.inf
    x, y, z = (start + enters * direction).tolist()
    floor = ground.height_range[0] - FLOOR * max(ground.extent)
    return enters if floor <= y <= ground.get_height(x, z) else math.inf
