"""glTF 2 and GLB: a tree of nodes, each of which may place a mesh. Each such node is an object."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats import assembly, gltf_pose
from viewer.scene.formats.gltf_data import Document
from viewer.scene.formats.gltf_materials import Materials
from viewer.scene.formats.gltf_nodes import Tree, instances
from viewer.scene.formats.gltf_primitives import Primitive, triangle_count
from viewer.scene.formats.source import Source
from viewer.scene.formats.table import Table
from viewer.scene.polygons import Polygons, offsets
from viewer.scene.scene import Scene
from viewer.scene.size import check_size

_DOUBLE_SIDED = "the file asks not to be culled (doubleSided): culling opens holes in this model"


class _Part(NamedTuple):
    points: np.ndarray  # (v, 3)
    triangles: np.ndarray  # (n, 3)
    colors: np.ndarray  # (n, 4)


_NOTHING = _Part(np.empty((0, 3)), np.empty((0, 3), np.int32), np.empty((0, 4), np.float32))


def read(data: bytes, source: Source) -> Scene:
    document = Document(data, source)
    tree = Tree(document, source)
    meshes = _Meshes(document, source, tree)
    parts, names, total = [], [], 0
    for node, matrix in tree.shown():
        index = document.index("meshes", node.get("mesh"), node.name("mesh"))
        copies = instances(document, node)
        part, matrix = meshes.posed(index, node, matrix)
        check_size(total := total + len(part.triangles) * len(copies))  # Draco may exceed its claim
        parts.append(part := _placed(part, copies @ matrix))
        assembly.check_points(part.points, f"{node.path}, vertex {{}}".format, source)
        name = node.get("name", "") or document.entry("meshes", index).get("name", "")
        names.append(str(name or node.path).encode(errors="replace").decode())
    if document.root.get("animations", None):
        source.note("skipped the animations: the model is shown in its stored pose")
    whole = _joined(parts)
    objects = zip(offsets(np.array([len(part.triangles) for part in parts])).tolist(), names)
    polygons = Polygons.from_lists(whole.triangles)
    return assembly.assemble(source, whole.points, polygons, whole.colors, objects)


class _Meshes:
    """Each mesh is read and coloured once, however many nodes place it."""

    def __init__(self, document: Document, source: Source, tree: Tree) -> None:
        self._document, self._source = document, source
        self._materials = Materials(document, source)
        self._primitives = cache(self._read)
        self._rigid = cache(lambda index, weights: _joined(self._morphed(index, weights)))
        self._joints = cache(partial(gltf_pose.joint_matrices, document, tree))

    def posed(self, index: int, node: Table, matrix: np.ndarray) -> tuple[_Part, np.ndarray]:
        """The mesh as a node with this matrix poses it, and the matrix that is still to apply."""
        weights = gltf_pose.morph_weights(node, self._document.entry("meshes", index))
        if "skin" not in node:
            return self._rigid(index, weights), matrix
        parts = self._morphed(index, weights)
        try:
            joints = self._joints(
                self._document.index("skins", node.get("skin"), node.name("skin"))
            )
            for k, (primitive, colors) in enumerate(self._primitives(index)):
                if "JOINTS_0" in primitive.attributes:
                    parts[k] = _Part(*gltf_pose.skinned(primitive, parts[k].points, joints), colors)
                else:
                    parts[k] = _placed(parts[k], matrix[None])
        except SceneError as error:
            self._source.note(f"skipped the skin of {node.path}: {error}")
            return self._rigid(index, weights), matrix
        return _joined(parts), np.eye(4)

    def _morphed(self, index: int, weights: tuple[float, ...]) -> list[_Part]:
        return [
            _Part(gltf_pose.morphed(primitive, weights), primitive.triangles, colors)
            for primitive, colors in self._primitives(index)
        ]

    def _read(self, index: int) -> list[tuple[Primitive, np.ndarray]]:
        document, source, materials = self._document, self._source, self._materials
        colored, parts, double_sided = [], [], []
        for table in document.entry("meshes", index).tables("primitives"):
            if not triangle_count(document, table):
                source.note("skipped primitives without triangles, such as points and lines")
                continue
            primitive = Primitive(document, source, table)
            colored.append((primitive, colors := materials.face_colors(primitive)))
            parts.append(_Part(primitive.points, primitive.triangles, colors))
            if (material := materials.of(primitive)) and material.get("doubleSided", False):
                double_sided.append(parts[-1])
        if double_sided and _DOUBLE_SIDED not in source.notes:
            surfaces = [double_sided] if len(double_sided) == len(parts) else [double_sided, parts]
            if not any(_is_solid(_joined(surface)) for surface in surfaces):
                source.note(_DOUBLE_SIDED)
        return colored


def _is_solid(part: _Part) -> bool:
    """Whether no back can be seen: the faces look outwards, and each edge is walked both ways."""
    triangles = part.triangles[part.colors[:, 3] != assembly.CUT_AWAY]
    if not len(triangles):
        return True
    points = part.points - part.points[triangles[0, 0]]
    points = points / (np.abs(points).max() or 1)
    # An edge adds a hash of its two ends, which the way back takes off again. That needs no sort.
    x, y, z = (points * 2**20).round().astype(np.int64).view(np.uint64).T
    keys = _scrambled(_scrambled(_scrambled(x) + y) + z)
    starts, ends = keys[triangles], _scrambled(keys)[triangles]
    if (starts * (np.roll(ends, 1, axis=1) - np.roll(ends, -1, axis=1))).sum():
        return False
    a, b, c = (points[triangles[:, k]] for k in range(3))
    return bool(np.einsum("ij,ij", a, np.cross(b, c)) > -1e-9)


def _scrambled(keys: np.ndarray) -> np.ndarray:
    keys = (keys + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return keys ^ (keys >> np.uint64(29))


def _placed(part: _Part, matrices: np.ndarray) -> _Part:
    """A copy under each matrix. A mirror reverses the winding, to keep the outside outside."""
    points = np.einsum("vi,kij->kvj", part.points, matrices[:, :3, :3]) + matrices[:, 3:, :3]
    triangles = part.triangles + len(part.points) * np.arange(len(matrices))[:, None, None]
    mirrored = np.linalg.det(matrices[:, :3, :3]) < 0
    triangles[mirrored] = triangles[mirrored, :, ::-1]
    colors = np.tile(part.colors, (len(matrices), 1))
    return _Part(points.reshape(-1, 3), triangles.reshape(-1, 3), colors)


def _joined(parts: list[_Part]) -> _Part:
    firsts = offsets(np.array([len(part.points) for part in parts]))
    moved = [part._replace(triangles=part.triangles + first) for part, first in zip(parts, firsts)]
    return _Part(*(np.concatenate(column) for column in zip(_NOTHING, *moved)))
