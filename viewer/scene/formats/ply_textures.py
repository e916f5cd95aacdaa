"""What a PLY file says about each corner of a face: its colour, or its place in a texture."""

import re

import numpy as np

from viewer.scene.formats import assembly, textures
from viewer.scene.formats.records import Columns
from viewer.scene.formats.source import Source
from viewer.scene.polygons import Polygons, runs

_VERTEX_UV = (("s", "t"), ("u", "v"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))


def image_names(header: bytes) -> list[str]:
    names = re.findall(r"(?im)^[ \t]*comment[ \t]+texturefile[ \t]+(\S.*)", header.decode())
    return [name.strip().strip('"') for name in names]


def paint(
    source: Source,
    colors: np.ndarray,
    polygons: Polygons,
    images: list[str],
    face: Columns,
    vertex: Columns,
) -> None:
    """Change the `colors` of the faces that have wedge colours or a texture."""
    wedges, counts = _per_corner(face.get("color"), polygons, 3), polygons.counts
    if wedges is not None and (wedges != 1).any():  # MeshLab writes white where it has none
        corners = Polygons(np.arange(len(wedges)), polygons.starts)
        assembly.overlay(colors, assembly.face_means(assembly.unit_colors(wedges), corners))
    if not images:
        return
    uv, numbers = _corner_uv(polygons, face, vertex), face.get("texnumber")
    if not isinstance(numbers, np.ndarray):
        numbers = np.zeros(len(counts))
    unmapped = np.isnan(uv).any(axis=1)
    face_of_corner = np.repeat(np.arange(len(counts)), counts)
    mapped = np.bincount(face_of_corner, unmapped, len(counts)) == 0
    for number in np.intersect1d(numbers, np.arange(len(images))).astype(int).tolist():
        if texture := textures.from_file(
            source, images[number].replace("<this>", source.path.stem)
        ):
            if not mapped[numbers == number].all():
                source.note(textures.UNMAPPED)
            faces = np.flatnonzero(mapped & (numbers == number))
            own_uv = uv[runs(polygons.starts[faces], counts[faces])]
            colors[faces] = textures.face_colors(source, texture, own_uv, counts[faces])


def _corner_uv(polygons: Polygons, face: Columns, vertex: Columns) -> np.ndarray:
    if (uv := _per_corner(face.get("texcoord"), polygons, 2)) is not None:
        return uv
    for names in _VERTEX_UV:
        if all(isinstance(vertex.get(name), np.ndarray) for name in names):
            return np.stack([vertex[name] for name in names], axis=1, dtype=float)[polygons.corners]
    return np.full((len(polygons.corners), 2), np.nan)


def _per_corner(lists: object, polygons: Polygons, width: int) -> np.ndarray | None:
    """The faces' lists as a row for each corner: NaN where a list has another length."""
    if not isinstance(lists, Polygons):
        return None
    fits = lists.counts == width * polygons.counts
    rows = np.full((len(polygons.corners), width), np.nan)
    values = lists.corners[np.repeat(fits, lists.counts)]
    rows[np.repeat(fits, polygons.counts)] = values.reshape(-1, width)
    return rows
