"""A map's image: reading its pixels as shades of grey, and writing cells as pixels."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cell_model.errors import InputError
from cell_model.files.text_file import read_bytes
from cell_model.plant.floor_map import Cells

MOST_CELLS = 64_000_000

_LARGEST_FILE = 260_000_000
_GREYS = np.array([254, 128, 0], np.uint8)
"""The pixel for each `Occupancy`."""


@dataclass(frozen=True)
class Shades:
    """Each pixel's brightness from 0 to `white`, top row first, and where it is not opaque."""

    pixels: NDArray[np.uint16]
    white: int
    transparent: NDArray[np.bool_] | None = None


def read_shades(path: Path) -> Shades:
    """Read a PGM, PNG or BMP image, or raise InputError."""
    from PIL import Image, UnidentifiedImageError

    content = io.BytesIO(read_bytes(path, _LARGEST_FILE))
    too_large = InputError(
        f"{path}: has over {MOST_CELLS // 10**6} million pixels. Crop the map, or save it coarser."
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(content, formats=("PPM", "PNG", "BMP"))
        if image.width * image.height > MOST_CELLS:
            raise too_large
        if image.mode.startswith("I"):
            return Shades(np.asarray(image).astype(np.uint16), 65535)
        if image.mode == "L" and not image.has_transparency_data:
            return Shades(np.asarray(image).astype(np.uint16), 255)
        colours = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise InputError(f"{path}: is no PGM, PNG or BMP image. Save the map as one.") from None
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{path}: is damaged or cut short. Copy or save it again.") from None
    return Shades(colours[..., :3].sum(axis=2, dtype=np.uint16), 3 * 255, colours[..., 3] < 255)


def as_pgm(cells: Cells) -> bytes:
    """Return cells as an image in which free is light, unknown is mid-grey and occupied black."""
    height, width = cells.shape
    return f"P5\n{width} {height}\n255\n".encode() + _GREYS[cells[::-1]].tobytes()
