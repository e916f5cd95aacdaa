"""A scene from what Assimp imports: a tree of nodes. Each node that has meshes is an object."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene.camera import Y_UP
from viewer.scene.formats import assembly, extras, textures
from viewer.scene.formats.source import Source, quoted
from viewer.scene.objects import transform_points
from viewer.scene.polygons import Polygons, offsets, runs
from viewer.scene.scene import DEFAULT_COLOR, Scene
from viewer.scene.size import check_size
from viewer.scene.values import Vector

Embedded = Callable[[str], bytes | None]  # the image of this name, if the model holds it

AS_STORED = "skipped the animations and skins: the model is shown as it is stored"
_INVENTED_MATERIALS = ("DefaultMaterial", "%%%DEFAULT")
_INVENTED_NAMES = ("$ColladaAutoName$", "$$$DUMMY")
_DIFFUSE_TEXTURE = 1
_WRAPS: dict[object, textures.Wrap] = {1: "clamp", 2: "mirror"}


class _Part(NamedTuple):
    points: np.ndarray
    polygons: Polygons
    colors: np.ndarray


def read_3ds(data: bytes, source: Source) -> Scene:
    return read(data, source, ".3ds")


def read(data: bytes, source: Source, suffix: str, embedded: Embedded = lambda _: None) -> Scene:
    imported = extras.converted(extras.FORMATS, data, suffix)
    nodes, meshes = imported["nodes"], imported["meshes"]
    shown = [meshes[index] for *_, indices in nodes for index in indices]
    triangles, points = (sum(len(m[key]) // 12 for m in shown) for key in ("triangles", "points"))
    check_size(triangles, points, len(shown))
    colorer = _Colorer(source, imported["materials"], embedded)
    used = sorted({index for *_, indices in nodes for index in indices})
    made = {k: _part(meshes[k], colorer, suffix in (".dae", ".fbx")) for k in used}

    # At the root, Assimp turns the model to have y up, and changes its unit. Both are left out.
    matrices, parts, objects, face_count = [np.eye(4)], [], [], 0
    for number, (parent, name, matrix, indices) in enumerate(nodes):
        if number:
            matrices.append(np.transpose(matrix) @ matrices[parent])
        objects.append((face_count, "" if name.startswith(_INVENTED_NAMES) else name))
        for index in indices:
            parts.append(part := _placed(made[index], matrices[number]))
            assembly.check_points(part.points, lambda _: quoted(objects[-1][1]), source)
            face_count += len(part.colors)
    if not parts:
        raise SceneError("; ".join(["there are no faces to draw", *source.notes]))
    scene = assembly.assemble(source, *_joined(parts), objects)
    return replace(scene, up=_up(np.array(nodes[0][2])))


def _up(root: np.ndarray) -> Vector:
    """The axis that the root's matrix turns to y."""
    row = np.nan_to_num(root[1, :3])
    up = np.sign(row) * (np.arange(3) == np.abs(row).argmax()) + 0.0
    return tuple(up.tolist()) if up.any() else Y_UP


def _part(mesh: dict[str, Any], colorer: "_Colorer", had_polygons: bool) -> _Part:
    points = np.frombuffer(mesh["points"], np.float32).reshape(-1, 3).astype(float)
    triangles = np.frombuffer(mesh["triangles"], np.uint32).reshape(-1, 3)
    polygons = assembly.checked_indices(
        Polygons.from_lists(triangles), len(points), "triangle {}".format
    )
    if had_polygons and len(triangles):
        polygons = _whole_polygons(polygons.corners.reshape(-1, 3))
    return _Part(points, polygons, colorer.colors(mesh, polygons))


def _whole_polygons(triangles: np.ndarray) -> Polygons:
    """Undo the triangulation that the binding insists on.

    Assimp gives each polygon a run of vertices of its own, so a polygon ends where no triangle
    reaches across.
    """
    low, high = triangles.min(axis=1), np.maximum.accumulate(triangles.max(axis=1))
    first = np.flatnonzero(np.concatenate([[True], low[1:] > high[:-1]]))
    starts = np.minimum.reduceat(low, first)
    counts = np.maximum.reduceat(high, first) - starts + 1
    if (np.diff(first, append=len(triangles)) > counts - 2).any():  # vertices are shared after all
        return Polygons.from_lists(triangles)
    return Polygons.from_counts(runs(starts, counts), counts)


def _placed(part: _Part, matrix: np.ndarray) -> _Part:
    """A mirror reverses the winding, to keep the outside outside."""
    corners, starts = polygons = part.polygons
    if np.linalg.det(matrix[:3, :3]) < 0:
        polygons = Polygons(corners[runs(starts[1:] - 1, polygons.counts, -1)], starts)
    return _Part(transform_points(part.points, matrix), polygons, part.colors)


def _joined(parts: list[_Part]) -> _Part:
    firsts = offsets(np.array([len(part.points) for part in parts]))
    corners = np.concatenate([part.polygons.corners + k for part, k in zip(parts, firsts)])
    counts = np.concatenate([part.polygons.counts for part in parts])
    return _Part(
        np.concatenate([part.points for part in parts]),
        Polygons.from_counts(corners, counts),
        np.concatenate([part.colors for part in parts]),
    )


class _Colorer:
    def __init__(self, source: Source, materials: list[dict[str, Any]], embedded: Embedded) -> None:
        self._source, self._materials, self._embedded = source, materials, embedded
        self._texture = lru_cache(textures.IMAGES_KEPT)(self._read_texture)

    def colors(self, mesh: dict[str, Any], polygons: Polygons) -> np.ndarray:
        """A texture wins over the vertices' colours, and they over the material's."""
        source, material = self._source, self._materials[mesh["material"]]
        color = np.clip(np.nan_to_num(_material_color(material), nan=1), 0, 1).tolist()
        if color[3] == 0:  # exporters disagree on which end of the scale is clear
            source.note("a material has opacity 0, which is taken to mean opaque")
            color[3] = 1
        if names := material.get("TEXTURES", {}).get(_DIFFUSE_TEXTURE):
            uv = _per_vertex(mesh, "uv")[polygons.corners, :2] if mesh["uv"] else None
            if texture := self._texture(names[0]):
                u, v = (_WRAPS.get(material.get(f"MAPPINGMODE_{k}_BASE"), "repeat") for k in "UV")
                texture, color[:3] = texture._replace(wrap=(u, v)), (1, 1, 1)
            return textures.face_colors(source, texture, uv, polygons.counts, color)
        colors = np.tile(np.array(color, np.float32), (len(polygons.counts), 1))
        if mesh["colors"]:
            tints = np.clip(_per_vertex(mesh, "colors")[:, :3], 0, 1)
            assembly.overlay(colors, assembly.face_means(tints, polygons))
        assembly.lighten_black(source, colors)
        return colors

    def _read_texture(self, name: str) -> textures.Texture | None:
        if image := self._embedded(name):
            return textures.from_bytes(self._source, image, name)
        return textures.from_file(self._source, name)


def _per_vertex(mesh: dict[str, Any], key: str) -> np.ndarray:
    return np.frombuffer(mesh[key], np.float32).reshape(len(mesh["points"]) // 12, -1)


def _material_color(material: dict[str, Any]) -> list[float]:
    if material.get("NAME") in _INVENTED_MATERIALS:
        return list(DEFAULT_COLOR)
    *rgb, alpha = [*material.get("COLOR_DIFFUSE", DEFAULT_COLOR), 1.0][:4]
    if not any(rgb):
        rgb = material.get("COLOR_EMISSIVE", rgb)[:3]
    return [*rgb, material.get("OPACITY", alpha)]
