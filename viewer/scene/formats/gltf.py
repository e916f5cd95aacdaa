"""glTF 2 and GLB: a tree of nodes, each of which may place a mesh. Each such node is an object."""

from collections.abc import Iterator
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene import values
from viewer.scene.formats import assembly
from viewer.scene.formats.gltf_data import Document, unsupported
from viewer.scene.formats.source import Source
from viewer.scene.formats.table import Table
from viewer.scene.polygons import Polygons, offsets, unit_rows
from viewer.scene.scene import DEFAULT_COLOR, Scene
from viewer.scene.size import check_size

_TRIANGLES, _STRIP, _FAN = 4, 5, 6  # the lower modes are points and lines
_WHITE = (1.0, 1.0, 1.0, 1.0)
_DRACO = "KHR_draco_mesh_compression"


class _Part(NamedTuple):
    points: np.ndarray  # (v, 3)
    triangles: np.ndarray  # (n, 3)
    colors: np.ndarray  # (n, 4)


_NOTHING = _Part(np.empty((0, 3)), np.empty((0, 3), np.int32), np.empty((0, 4), np.float32))


def read(data: bytes, source: Source) -> Scene:
    document = Document(data, source)
    nodes, children, roots = _tree(document, source)
    _check_size(document, nodes, children, roots)
    mesh_at = cache(partial(_read_mesh, document, source))
    parts, names = [], []
    for node, matrix in _placed_nodes(nodes, children, roots, source):
        mesh = document.index("meshes", node.get("mesh"), node.name("mesh"))
        parts.append(part := _placed(mesh_at(mesh), _instances(document, node) @ matrix))
        assembly.check_points(part.points, f"{node.path}, vertex {{}}".format, source)
        name = node.get("name", "") or document.entry("meshes", mesh).get("name", "")
        names.append(str(name or node.path).encode(errors="replace").decode())
    for key in ("animations", "skins"):
        if document.root.get(key, None):
            source.note(f"skipped the {key}: the model is shown as it is stored")
    whole = _joined(parts)
    objects = zip(offsets(np.array([len(part.triangles) for part in parts])).tolist(), names)
    polygons = Polygons.from_lists(whole.triangles)
    return assembly.assemble(source, whole.points, polygons, whole.colors, objects)


def _tree(document: Document, source: Source) -> tuple[list[Table], list[list[int]], list[int]]:
    """The nodes, each one's children, and the roots of the scene to show."""

    def listed(table: Table, key: str) -> list[int]:
        return [document.index("nodes", item, table.name(key)) for item in table.items(key, ())]

    root = document.root
    nodes = root.tables("nodes")
    if not nodes:  # a library of meshes
        nodes = [Table({"mesh": k}, f"meshes[{k}]") for k in range(len(root.items("meshes", ())))]
        return nodes, [[] for _ in nodes], list(range(len(nodes)))
    children = [listed(node, "children") for node in nodes]
    roots: list[int] = []
    if scenes := root.tables("scenes"):
        chosen = document.index("scenes", root.get("scene", 0), "scene")
        roots = list(dict.fromkeys(listed(scenes[chosen], "nodes")))
        source.skipped(len(scenes) - 1 if roots else 0, "other scene")
    roots = roots or sorted(set(range(len(nodes))).difference(*children))
    return nodes, children, roots


def _check_size(
    document: Document, nodes: list[Table], children: list[list[int]], roots: list[int]
) -> None:
    """Add up what the tree claims from its leaves, before any of it is made."""
    try:
        leaves_first = list(TopologicalSorter(dict(enumerate(children))).static_order())
    except CycleError as error:
        raise SceneError(f"nodes[{error.args[1][0]}] is its own ancestor: a cycle") from None

    @cache
    def triangles_of(mesh: int) -> int:
        primitives = document.entry("meshes", mesh).tables("primitives")
        return sum(_triangle_count(document, primitive) for primitive in primitives)

    visits, triangles = [1] * len(nodes), [0] * len(nodes)
    for index in leaves_first:
        node = nodes[index]
        if "mesh" in node:
            own = triangles_of(document.index("meshes", node.get("mesh"), node.name("mesh")))
            triangles[index] = max(own, 1) * _instance_count(document, node)
        for totals in (visits, triangles):  # capped, as shared children double at every level
            totals[index] = min(totals[index] + sum(totals[k] for k in children[index]), 10**18)
    check_size(sum(triangles[k] for k in roots), objects=sum(visits[k] for k in roots))


def _placed_nodes(
    nodes: list[Table], children: list[list[int]], roots: list[int], source: Source
) -> Iterator[tuple[Table, np.ndarray]]:
    """Each node that shows a mesh, with its matrix to the scene's coordinates."""
    waiting = [(index, np.eye(4)) for index in reversed(roots)]
    while waiting:
        index, parent = waiting.pop()
        node = nodes[index]
        if not node.table("extensions").table("KHR_node_visibility").get("visible", True):
            source.note("skipped the nodes that are marked as not visible")
            continue
        matrix = _local_matrix(node) @ parent
        if "mesh" in node:
            yield node, matrix
        waiting += [(child, matrix) for child in reversed(children[index])]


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


def _instances(document: Document, node: Table) -> np.ndarray:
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


def _read_mesh(document: Document, source: Source, index: int) -> _Part:
    primitives = document.entry("meshes", index).tables("primitives")
    return _joined([_read_primitive(document, source, primitive) for primitive in primitives])


def _triangle_count(document: Document, primitive: Table) -> int:
    mode, attributes = primitive.whole("mode", _TRIANGLES, high=_FAN), primitive.table("attributes")
    if mode < _TRIANGLES or "POSITION" not in attributes:
        return 0
    table, key = (primitive, "indices") if "indices" in primitive else (attributes, "POSITION")
    count = document.count(table, key)
    return count // 3 if mode == _TRIANGLES else max(count - 2, 0)


def _read_primitive(document: Document, source: Source, primitive: Table) -> _Part:
    attributes = primitive.table("attributes")
    if not _triangle_count(document, primitive):
        source.note("skipped primitives without triangles, such as points and lines")
        return _NOTHING
    stored = "bufferView" in document.follow(attributes, "POSITION", "accessors")
    if _DRACO in primitive.table("extensions") and not stored:
        raise SceneError(f"{primitive.path}: {unsupported(_DRACO)}")
    if "targets" in primitive:
        source.note("skipped the morph targets: the model is shown as it is stored")
    positions = document.rows(attributes, "POSITION", "VEC3")
    triangles = _triangles(document, source, primitive, len(positions))
    used: np.ndarray | slice = slice(None)
    if triangles.size < len(positions):  # primitives may share one large set of vertices
        used, renumbered = np.unique(triangles, return_inverse=True)
        triangles = renumbered.reshape(-1, 3)
    points = document.real(attributes, "POSITION", positions[used])

    tints = None
    if "COLOR_0" in attributes:
        rows = document.rows(attributes, "COLOR_0", "VEC3", "VEC4")
        if len(rows) < len(positions):
            raise SceneError(f"{attributes.path}: COLOR_0 has fewer elements than POSITION")
        fractions = document.real(attributes, "COLOR_0", rows[used], normalized=True)
        tints = np.nan_to_num(fractions, nan=1)[triangles].mean(axis=1)
    return _Part(points, triangles, _colors(document, source, primitive, len(triangles), tints))


def _triangles(document: Document, source: Source, primitive: Table, count: int) -> np.ndarray:
    if "indices" in primitive:
        order = document.rows(primitive, "indices", "SCALAR")[:, 0]
        listed = Polygons(order, np.array([0, len(order)]))
        order = assembly.checked_indices(listed, count, lambda _: primitive.path).corners
    else:
        order = np.arange(count)
    mode = primitive.whole("mode", _TRIANGLES)
    if mode == _STRIP:
        return assembly.strip_triangles(order)
    if mode == _FAN:
        return np.column_stack([order[1:-1], order[2:], np.full(len(order) - 2, order[0])])
    if len(order) % 3:
        source.note(f"skipped an incomplete triangle at the end of {primitive.path}")
    return order[: len(order) // 3 * 3].reshape(-1, 3)


def _colors(
    document: Document, source: Source, primitive: Table, count: int, tints: np.ndarray | None
) -> np.ndarray:
    """The material's base colour, times each triangle's vertex colours if it has any."""
    material, base = Table({}), DEFAULT_COLOR if tints is None else _WHITE
    if "material" in primitive:
        if 0 <= primitive.number("material") < len(document.root.items("materials", ())):
            material = document.follow(primitive, "material", "materials")
            base = _base_color(material, source)
        else:
            source.note("a material is not defined: its faces are plain")
    colors = np.tile(base, (count, 1))
    if tints is not None:
        colors[:, : tints.shape[1]] *= tints
    match material.get("alphaMode", "OPAQUE"):
        case "MASK":
            colors[:, 3] = colors[:, 3] >= material.number("alphaCutoff", 0.5)
        case mode if mode != "BLEND":
            colors[:, 3] = 1
    return np.clip(colors, 0, 1).astype(np.float32)


def _base_color(material: Table, source: Source) -> tuple[float, float, float, float]:
    model, name = material.table("pbrMetallicRoughness"), "baseColor"
    glossy = material.table("extensions").table("KHR_materials_pbrSpecularGlossiness")
    if glossy.entries and "baseColorFactor" not in model:
        model, name = glossy, "diffuse"
    if any(key.endswith("Texture") for key in [*model.entries, *material.entries]):
        source.note_textures()
    factor = [*model.items(f"{name}Factor", _WHITE), 1.0][:4]  # some leave out the alpha
    return values.numbers(model.name(f"{name}Factor"), factor, 4)
