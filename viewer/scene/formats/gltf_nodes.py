"""The node tree of a glTF file: which scene is shown, and where each node stands."""

from collections.abc import Iterator
from functools import cache, cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats.gltf_data import Document
from viewer.scene.formats.gltf_primitives import triangle_count
from viewer.scene.formats.source import Source
from viewer.scene.formats.table import Table
from viewer.scene.polygons import unit_rows
from viewer.scene.size import check_size


class Tree:
    """Matrices are for row vectors, and lead to the scene's coordinates."""

    def __init__(self, document: Document, source: Source) -> None:
        self._document, self._source = document, source
        meshes = range(len(document.root.items("meshes", ())))
        self._nodes = document.root.tables("nodes")
        is_library = not self._nodes
        if is_library:
            self._nodes = [Table({"mesh": k}, f"meshes[{k}]") for k in meshes]
        self._children = [self.listed(node, "children") for node in self._nodes]
        try:
            order = TopologicalSorter(dict(enumerate(self._children))).static_order()
            self._leaves_first = list(order)
        except CycleError as error:
            raise SceneError(f"nodes[{error.args[1][0]}] is its own ancestor: a cycle") from None
        visits, triangles = self._claims()
        self._roots = [] if is_library else self._scene_roots(triangles)
        self._roots = self._roots or sorted(set(self._leaves_first).difference(*self._children))
        check_size(
            sum(triangles[k] for k in self._roots), objects=sum(visits[k] for k in self._roots)
        )

    def listed(self, table: Table, key: str) -> list[int]:
        """The indices of the nodes that `table[key]` lists."""
        name = table.name(key)
        return [self._document.index("nodes", item, name) for item in table.items(key, ())]

    def shown(self) -> Iterator[tuple[Table, np.ndarray]]:
        """Each node that shows a mesh, with its matrix."""
        waiting = [(index, np.eye(4)) for index in reversed(self._roots)]
        while waiting:
            index, parent = waiting.pop()
            node = self._nodes[index]
            if not node.table("extensions").table("KHR_node_visibility").get("visible", True):
                self._source.note("skipped the nodes that are marked as not visible")
                continue
            matrix = _local_matrix(node) @ parent
            if "mesh" in node:
                yield node, matrix
            waiting += [(child, matrix) for child in reversed(self._children[index])]

    @cached_property
    def matrices(self) -> np.ndarray:
        """Those of all nodes, as a joint need not be shown itself."""
        matrices = np.tile(np.eye(4), (len(self._nodes), 1, 1))
        for index in reversed(self._leaves_first):
            matrices[index] = _local_matrix(self._nodes[index]) @ matrices[index]
            matrices[self._children[index]] = matrices[index]
        return matrices

    def _scene_roots(self, triangles: list[int]) -> list[int]:
        """The roots of the default scene, or else of the first that has a mesh."""
        document, scenes = self._document, self._document.root.tables("scenes")
        if not scenes:
            return []
        default = document.index("scenes", document.root.get("scene", 0), "scene")
        for chosen in (default, *range(len(scenes))):
            roots = list(dict.fromkeys(self.listed(scenes[chosen], "nodes")))
            if any(triangles[k] for k in roots):
                if chosen != default:
                    self._source.note(f"the default scene is empty, so scenes[{chosen}] is shown")
                self._source.skipped(len(scenes) - 1 - (chosen != default), "other scene")
                return roots
        if any(triangles):
            self._source.note("no scene has a mesh, so all the nodes are shown")
        return []

    def _claims(self) -> tuple[list[int], list[int]]:
        """How many nodes and triangles each subtree claims, before any of them is made."""
        document = self._document

        @cache
        def triangles_of(mesh: int) -> int:
            primitives = document.entry("meshes", mesh).tables("primitives")
            return sum(triangle_count(document, primitive) for primitive in primitives)

        visits, triangles = [1] * len(self._nodes), [0] * len(self._nodes)
        for index in self._leaves_first:
            node, children = self._nodes[index], self._children[index]
            if "mesh" in node:
                own = triangles_of(document.index("meshes", node.get("mesh"), node.name("mesh")))
                triangles[index] = max(own, 1) * _instance_count(document, node)
            for totals in (visits, triangles):  # capped, as shared children double at every level
                totals[index] = min(totals[index] + sum(totals[k] for k in children), 10**18)
        return visits, triangles


def _local_matrix(node: Table) -> np.ndarray:
    if "matrix" in node:  # column by column, which is row by row for row vectors
        matrix = np.reshape(node.numbers("matrix", 16), (4, 4))
        if not np.array_equal(matrix, np.eye(4)):  # some exporters add that to the other form
            return matrix
    scale = node.numbers("scale", 3, (1, 1, 1))
    rotation = node.numbers("rotation", 4, (0, 0, 0, 1))
    translation = node.numbers("translation", 3, (0, 0, 0))
    return _matrices(np.array([scale]), np.array([rotation]), np.array([translation]))[0]


def _matrices(scales: np.ndarray, quaternions: np.ndarray, translations: np.ndarray) -> np.ndarray:
    x, y, z, w = unit_rows(quaternions).T
    turns = [
        [1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)],
        [2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)],
        [2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)],
    ]
    matrices = np.zeros((len(scales), 4, 4))
    matrices[:, :3, :3] = scales[:, :, None] * np.array(turns).transpose(2, 0, 1)
    matrices[:, 3, :3], matrices[:, 3, 3] = translations, 1
    return matrices


def _instance_attributes(node: Table) -> Table:
    return node.table("extensions").table("EXT_mesh_gpu_instancing").table("attributes")


def _instance_count(document: Document, node: Table) -> int:
    attributes = _instance_attributes(node)
    counts = {document.count(attributes, key) for key in attributes.entries} or {1}
    if len(counts) > 1:
        raise SceneError(f"{attributes.path}: the accessors differ in their counts")
    return counts.pop()


def instances(document: Document, node: Table) -> np.ndarray:
    """The (k, 4, 4) matrices of the copies that a node draws: mostly, just one."""
    attributes = _instance_attributes(node)
    if not attributes.entries:
        return np.eye(4)[None]

    def column(key: str, default: tuple[float, ...]) -> np.ndarray:
        if key not in attributes:
            return np.tile(default, (_instance_count(document, node), 1))
        return document.real(attributes, key, document.rows(attributes, key, f"VEC{len(default)}"))

    return _matrices(
        column("SCALE", (1, 1, 1)),
        column("ROTATION", (0, 0, 0, 1)),
        column("TRANSLATION", (0,) * 3),
    )
