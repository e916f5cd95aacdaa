"""Textures, of which a face takes the mean colour and opacity of the texels that it covers.

A reader gets a `Texture` from `from_file` or `from_bytes`, and gives it to `face_colors`.
"""

import io
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Literal, NamedTuple

import numpy as np
from PIL import Image

from viewer.errors import SceneError
from viewer.scene.formats import assembly
from viewer.scene.formats.source import Source, is_remote, quoted
from viewer.scene.polygons import Polygons, triangulate
from viewer.scene.scene import DEFAULT_COLOR

Wrap = Literal["repeat", "clamp", "mirror"]

MAX_TEXELS = 8192 * 8192
UNMAPPED = "faces without texture coordinates are plain"
IMAGES_KEPT = 16  # by a reader, for the materials that share them
_LONGEST_SIDE = 2048  # larger images are averaged down
# Not all that Pillow knows: some of its readers start other programs.
_IMAGE_FORMATS = ("PNG", "JPEG", "WEBP", "AVIF", "BMP", "GIF", "TIFF", "DDS", "PPM", "TGA")
_USUAL_FOLDERS = ("textures", "../textures")
_USUAL_SUFFIXES = (".png", ".jpg", ".jpeg")
_MOST_SAMPLES = 1 << 14  # of one triangle
_USUAL_SAMPLES = 32  # of a triangle on average, if there are many
_SAMPLE_BUDGET = 1 << 22  # for one call; beyond it, triangles get fewer, down to one
_BATCH = 1 << 16
_PLASTIC = 1.324717957244746  # its powers spread points evenly over a square, in no lattice


class Texture(NamedTuple):
    texels: np.ndarray  # (height, width, 4) bytes of sRGB and opacity, the top row first
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")  # along u and v


def to_linear(srgb: np.ndarray) -> np.ndarray:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def to_srgb(linear: np.ndarray) -> np.ndarray:
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


_LINEAR_OF_BYTE = to_linear(np.arange(256) / 255).astype(np.float32)


def from_file(source: Source, name: str) -> Texture | None:
    """The image that a model names, or None and a note."""
    if not (path := _find(source, name)):
        why = "is not local, and nothing is ever fetched" if is_remote(name) else "is missing"
        source.note(f"the texture {quoted(name)} {why}: its faces are plain")
        return None
    try:
        return from_bytes(source, source.read(path), name)
    except SceneError as error:
        note_unreadable(source, name, error)
        return None


def _find(source: Source, name: str) -> Path | None:
    """Download sites move images into a folder of their own, and save them in other formats."""
    if path := source.find(name):
        return path
    written = PureWindowsPath(name)
    for file in (written.name, *(written.stem + suffix for suffix in _USUAL_SUFFIXES)):
        for folder in (written.parent, *_USUAL_FOLDERS):
            if path := source.find(f"{folder}/{file}"):
                if file != written.name:
                    source.note(f"took {quoted(path.name)} for the missing texture {quoted(name)}")
                return path
    return None


def from_bytes(source: Source, data: bytes, name: str) -> Texture | None:
    """The image in a PNG, JPEG or similar file's bytes, or None and a note."""
    try:
        return Texture(_decode(data))
    except SceneError as error:
        note_unreadable(source, name, error)
        return None


def with_mask(texture: Texture | None, mask: Texture) -> Texture:
    """The texture, or white, with the opacity of `mask`, or its brightness if it is all opaque."""
    image = Image.fromarray(mask.texels)
    opacity = image.getchannel("A") if mask.texels[..., 3].min() < 255 else image.convert("L")
    colors = Image.fromarray(texture.texels) if texture else Image.new("RGBA", (1, 1), "white")
    size = max(colors.width, opacity.width), max(colors.height, opacity.height)
    colors = colors.resize(size, Image.Resampling.NEAREST)
    colors.putalpha(opacity.resize(size, Image.Resampling.NEAREST))
    return Texture(np.asarray(colors), (texture or mask).wrap)


def note_unreadable(source: Source, name: str, why: object) -> None:
    source.note(f"the texture {quoted(name)} cannot be read, so its faces are plain: {why}")


def face_colors(
    source: Source,
    texture: Texture | None,
    uv: np.ndarray | None,
    counts: np.ndarray,
    color: Sequence[float] = (1.0, 1.0, 1.0, 1.0),
) -> np.ndarray:
    """The (n, 4) colours for `assemble` of faces whose material has a texture and this RGBA.

    `uv` has a row for each corner, face after face, with v = 0 at the image's bottom, and `counts`
    has each face's number of corners. A face is plain if it lacks the texture or finite `uv`.
    """
    colors = np.tile(np.array([*plain_color(color), color[3]], np.float32), (len(counts), 1))
    if texture:
        uv = np.full((counts.sum(), 2), np.nan) if uv is None else uv
        means = mean_texels(texture, uv, counts)
        mapped = ~np.isnan(means[:, 0])
        if not mapped[counts >= 3].all():
            source.note(UNMAPPED)
        # Exporters write black for a colour that the texture replaces.
        tint = color[:3] if any(color[:3]) else 1.0
        colors[mapped, :3] = to_srgb(means[mapped, :3]) * tint
        colors[mapped, 3] *= means[mapped, 3]
        colors[means[:, 3] == 0, 3] = assembly.CUT_AWAY
    assembly.lighten_black(source, colors)
    return colors


def plain_color(color: Sequence[float]) -> Sequence[float]:
    """The RGB of a material without its texture. Black and white only stood in for that."""
    return DEFAULT_COLOR[:3] if max(color[:3]) < 0.01 or min(color[:3]) > 0.99 else color[:3]


def mean_texels(
    texture: Texture, uv: np.ndarray, counts: np.ndarray, cutoff: np.ndarray | None = None
) -> np.ndarray:
    """Each face's mean colour in linear light, and its mean opacity; NaN without finite `uv`.

    A texel counts towards the colour as far as it is opaque. With a `cutoff` for each face, texels
    of at least that opacity are opaque, and the others clear.
    """
    face_of_corner = np.repeat(np.arange(len(counts)), counts)
    unsound = np.bincount(face_of_corner, ~(np.abs(uv) < 1e9).all(axis=1), len(counts))
    mapped = (unsound == 0) & (counts >= 3)
    means = np.full((len(counts), 4), np.nan)
    if not mapped.any():
        return means
    height, width = texture.texels.shape[:2]
    points = np.column_stack([uv[:, 0] * width, (1 - uv[:, 1]) * height, np.zeros(len(uv))])
    rings = Polygons.from_counts(np.flatnonzero(mapped[face_of_corner]), counts[mapped])
    triangles, face, _ = triangulate(points, rings)
    corners = points[:, :2][triangles]
    sides = corners[:, 1:] - corners[:, :1]
    areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2

    sizes = np.maximum(areas, np.abs(sides).max(axis=(1, 2)))
    cutoffs = None if cutoff is None else cutoff[mapped][face]
    sums = np.empty((len(triangles), 4))

    def sample(chosen: np.ndarray, budget: int) -> None:
        for batch, where in _batches(chosen, sizes[chosen], budget):
            texels = _look_up(texture, corners[batch, :1] + where @ sides[batch])
            opacity = texels[..., 3] / np.float32(255)
            if cutoffs is not None:
                opacity = (opacity >= cutoffs[batch, None]).astype(np.float32)
            weights = opacity[:, None] + np.float32(1e-9)  # so that even a clear face has a colour
            sums[batch, :3] = (weights @ _LINEAR_OF_BYTE[texels[..., :3]])[:, 0] / len(where)
            sums[batch, 3] = opacity.mean(axis=1)

    usual = 2 * _MOST_SAMPLES + _USUAL_SAMPLES * len(triangles)
    sample(np.arange(len(triangles)), min(usual, _SAMPLE_BUDGET))
    if (clear := np.flatnonzero(sums[:, 3] == 0)).size:  # look closer before a face is given up
        sample(clear, _SAMPLE_BUDGET)
    areas += 1e-12  # a face that maps to a point or a line takes the texels there
    shares = areas / np.bincount(face, areas)[face]
    totals: np.ndarray = np.column_stack([np.bincount(face, column * shares) for column in sums.T])
    totals[:, :3] /= totals[:, 3:] + 1e-9
    means[mapped] = np.minimum(totals, 1)
    return means


def _batches(
    triangles: np.ndarray, texel_counts: np.ndarray, budget: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Triangles of about one size, and (k, 2) steps along their sides to the points to sample."""
    wanted = np.clip(64 * texel_counts, 1, _MOST_SAMPLES)
    wanted *= min(1, budget / wanted.sum())
    powers = np.log2(np.maximum(wanted, 1)).round().astype(int)
    for power in np.unique(powers).tolist():
        where = (1 / 3 + np.arange(1 << power)[:, None] / (_PLASTIC, _PLASTIC**2)) % 1
        where = np.where(where.sum(axis=1, keepdims=True) > 1, 1 - where, where)
        alike, size = triangles[powers == power], _BATCH >> power
        for start in range(0, len(alike), size):
            yield alike[start : start + size], where


def _look_up(texture: Texture, points: np.ndarray) -> np.ndarray:
    height, width = texture.texels.shape[:2]
    column = _wrapped(points[..., 0], width, texture.wrap[0])
    row = _wrapped(points[..., 1], height, texture.wrap[1])
    return texture.texels.reshape(-1, 4).take(row * width + column, axis=0)


def _wrapped(coordinates: np.ndarray, size: int, wrap: Wrap) -> np.ndarray:
    index = np.floor(coordinates).astype(np.int64)
    if wrap == "clamp":
        return np.clip(index, 0, size - 1)
    if wrap == "mirror":
        return np.minimum(index % (2 * size), ~index % (2 * size))
    return index % size


def _decode(data: bytes) -> np.ndarray:
    if data.startswith(b"\xabKTX"):
        raise SceneError("KTX images are not supported")
    Image.init()
    formats = [name for name in _IMAGE_FORMATS if name in Image.OPEN]
    too_large = SceneError(f"it exceeds the limit of {MAX_TEXELS:,} texels")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(data), formats=formats) as image,
        ):
            if image.width * image.height > MAX_TEXELS:
                raise too_large
            return _texels(image)
    except (SceneError, Image.DecompressionBombError):
        raise too_large from None
    except Exception:  # Pillow's readers raise errors of many types
        raise SceneError("it is damaged, or no image of a known type") from None


def _texels(image: Image.Image) -> np.ndarray:
    image.draft(None, (_LONGEST_SIDE, _LONGEST_SIDE))
    if image.mode.startswith("I"):  # 16-bit grey, which `convert` would clip
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    elif image.mode == "F":  # grey from 0 to 1, which it would make black
        image = image.point(lambda value: value * 255)
    factors = -(-image.width // _LONGEST_SIDE), -(-image.height // _LONGEST_SIDE)
    image = image.convert("RGBA")
    if factors != (1, 1):  # band by band, or the colours of clear texels would be lost
        image = Image.merge("RGBA", [band.reduce(factors) for band in image.split()])
    return np.asarray(image)
