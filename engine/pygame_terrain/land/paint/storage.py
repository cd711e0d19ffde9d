"""Paint as arrays, for files. Its materials are stored apart, in the order of their indices."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import FormatError
from ...formats.bundles import Bundle
from ..materials import Material
from .layout import Key, Layout
from .pages import FULL, PAGE, Page
from .paint import MAX_PAGES


def pack(pages: dict[Key, Page]) -> tuple[list[Material], dict[str, NDArray[Any]]]:
    """The materials, numbered from 1, and the arrays. Pages that share texels still do."""
    materials = list(dict.fromkeys(m for page in pages.values() for m in page.materials.values()))
    indices = {material: index for index, material in enumerate(materials, 1)}
    distinct = {id(page): page for page in pages.values()}
    numbers = {identity: number for number, identity in enumerate(distinct)}
    texels = np.empty((len(distinct), PAGE, PAGE, 4), np.uint8)
    for number, page in enumerate(distinct.values()):
        texels[number] = page.renumbered(indices).texels
    places = [(*key, numbers[id(page)]) for key, page in pages.items()]
    return materials, {
        "paint_pages": np.array(places, "<i8").reshape(-1, 3),
        "paint_texels": texels,
    }


def unpack(materials: Sequence[Material], bundle: Bundle, layout: Layout) -> dict[Key, Page | None]:
    places = bundle.read("paint_pages", np.int64, (None, 3), MAX_PAGES * 3 * 8)
    texels = bundle.read("paint_texels", np.uint8, (None, PAGE, PAGE, 4), len(places) * PAGE**2 * 4)
    on_land = all(layout.holds((column, row)) for column, row, _ in places.tolist())
    if not (on_land and np.isin(places[:, 2], np.arange(len(texels))).all()):
        raise FormatError("it is damaged: its paint has pages that cannot be")
    if len(set(materials)) < len(materials):
        raise FormatError("it is damaged: its paint lists a material twice")
    pages = []
    for each in texels:
        indices, amounts = each[..., ::2], each[..., 1::2]
        too_much = amounts[..., 0] > FULL - amounts[..., 1]
        if (
            indices.max() > len(materials)
            or too_much.any()
            or ((indices > 0) != (amounts > 0)).any()
        ):
            raise FormatError("it is damaged: its paint has texels that cannot be")
        pages.append(Page.of(each, dict(enumerate(materials, 1))))
    return {(column, row): pages[number] for column, row, number in places.tolist()}
