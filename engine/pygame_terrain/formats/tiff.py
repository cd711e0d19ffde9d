"""Read and write TIFF. `geotiff.py` reads the tags that make one a survey."""

from typing import IO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin, TiffTags

from ..checks import Pair
from ..errors import FormatError
from . import geotiff, pictures, samples, tiff_blocks
from . import tiff_tags as tag
from .samples import Request, Samples
from .tiff_blocks import Blocks
from .tiff_tags import Tags

WHITE_IS_ZERO, RGB, PALETTE = 0, 2, 3  # photometric interpretations
MASK = 4  # a subfile type
ALPHA = 1, 2  # kinds of extra sample


def read(file: IO[bytes], request: Request) -> Samples:
    tags, *others = tag.directories(file)
    samples.check_size(*tags.shape[::-1])
    if _is_plain_picture(tags, request):
        if tags.one(tag.COMPRESSION) != 6:  # old-style JPEG has a layout of its own
            Blocks(file, tags).check()
        image = tiff_blocks.open_picture(file)
        alpha = pictures.opacity(image) if request.alpha else None
        found = Samples("TIFF", pictures.pixels(image), 255, alpha=alpha)
    else:
        found = _read_exactly(file, tags, request)
    if tags.one(tag.ORIENTATION, 1) == 1 or not _is_plain_picture(tags, request):
        for mask in others:
            if mask.one(tag.SUBFILE_TYPE) == MASK and mask.shape == tags.shape:
                found.only_where(_mask(file, mask))
                break
        pictures.orient(found, tags.one(tag.ORIENTATION, 1))
    found.read_label(tags.one(tag.DESCRIPTION, ""))
    if not request.alpha:
        geotiff.read(found, tags)
    return found


def read_mask(file: IO[bytes], shape: tuple[int, ...]) -> NDArray[np.bool_] | None:
    """Read from a .msk file which samples have data. None if the mask is of another size."""
    tags = next(tag.directories(file))
    return _mask(file, tags) if tags.shape == shape else None


def write(
    file: IO[bytes], values: NDArray[np.generic], span: Pair, cell_size: Pair, origin: Pair
) -> None:
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    # The stored size and type let `load` notice that a GIS has cropped or converted the file.
    more = {"size": values.shape[::-1], "dtype": values.dtype.name}
    tags[tag.DESCRIPTION] = samples.label(span, cell_size, origin, **more)
    tags.tagtype[geotiff.PIXEL_SCALE] = tags.tagtype[geotiff.TIE_POINT] = TiffTags.DOUBLE
    tags[geotiff.PIXEL_SCALE], tags[geotiff.TIE_POINT] = (*cell_size, 0.0), (0.0,) * 6
    Image.fromarray(values).save(file, "TIFF", tiffinfo=tags)


def _is_plain_picture(tags: Tags, request: Request) -> bool:
    """Whether Pillow can read the whole file as an 8-bit picture and lose nothing."""
    bits, photometric = tags.one(tag.BITS, 1), tags.one(tag.PHOTOMETRIC, 1)
    if bits < 8 or tags.one(tag.COMPRESSION) in tiff_blocks.JPEG:
        return True
    if photometric != PALETTE:
        return bool(photometric > PALETTE)
    # A survey's colour table only tints it for viewing: its values are still the heights.
    red, green, blue = np.reshape(tags.get(tag.COLOR_MAP, (0, 0, 0)), (3, -1))
    tinted = geotiff.transform(tags) and ((red != green) | (red != blue)).any()
    return bool(bits == 8 and not (tinted and request.encoding is None and not request.alpha))


def _read_exactly(file: IO[bytes], tags: Tags, request: Request) -> Samples:
    if tags.one(tag.SAMPLE_FORMAT) > 4:
        raise FormatError("its samples are complex numbers: save it as 16-bit or float")
    blocks, photometric = Blocks(file, tags, request.part), tags.one(tag.PHOTOMETRIC, 1)
    bands, bits = blocks.bands(), tags.one(tag.BITS)
    full_scale = 2**bits - 1 if bands.dtype.kind == "u" else None
    values = bands[..., :3] if photometric == RGB else bands[..., 0]
    if photometric == WHITE_IS_ZERO and full_scale:
        values = full_scale - values
    found = Samples("TIFF", values, full_scale, partial=True, by_rows=blocks.are_thin)
    # With no marker of voids, the blocks that a sparse file omits mean zero.
    if geotiff.GDAL_NODATA in tags:
        found.only_where(blocks.stored())
    extra = 3 if photometric == RGB else 1
    if bands.shape[2] > extra and tags.one(tag.EXTRA_SAMPLES) in ALPHA:
        if request.alpha and full_scale:
            found.alpha = (bands[..., extra] >> (bits - 8)).astype(np.uint8)
        elif geotiff.transform(tags):
            found.only_where(bands[..., extra] != 0)
    return found


def _mask(file: IO[bytes], tags: Tags) -> NDArray[np.bool_]:
    return np.asarray(Blocks(file, tags).bands()[..., 0] != 0)
