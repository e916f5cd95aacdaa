"""The stored pose of a glTF mesh: its morph targets at their default weights, and its skin."""

from itertools import count, takewhile

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats.gltf_data import Document
from viewer.scene.formats.gltf_nodes import Tree
from viewer.scene.formats.gltf_primitives import Primitive
from viewer.scene.formats.table import Table


def morph_weights(node: Table, mesh: Table) -> tuple[float, ...]:
    owner = node if node.items("weights", ()) else mesh
    written = owner.items("weights", ())
    return tuple(owner.numbers("weights", len(written))) if written else ()


def morphed(primitive: Primitive, weights: tuple[float, ...]) -> np.ndarray:
    points = primitive.points
    for target, weight in zip(primitive.table.tables("targets") if weights else (), weights):
        if weight and "POSITION" in target:
            points = points + weight * primitive.attribute("POSITION", "VEC3", target=target)
    return points


def joint_matrices(document: Document, tree: Tree, index: int) -> np.ndarray:
    """For each joint of a skin, the matrix from the mesh's coordinates to the scene's."""
    skin = document.entry("skins", index)
    joints, key = tree.matrices[tree.listed(skin, "joints")], "inverseBindMatrices"
    if key not in skin:
        return joints
    rows = document.rows(skin, key, "MAT4")[: len(joints)]
    if len(rows) < len(joints):
        raise SceneError(f"{skin.name(key)} has fewer elements than there are joints")
    return document.real(skin, key, rows).reshape(-1, 4, 4) @ joints


def skinned(
    primitive: Primitive, points: np.ndarray, matrices: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points as the joints place them, and the triangles, reversed where those mirror."""
    joints, weights = _influences(primitive, len(matrices))
    posed, handedness = np.zeros_like(points), np.zeros(len(points))
    signs = np.sign(np.linalg.det(matrices[:, :3, :3]))
    for joint, weight in zip(joints.T, weights.T):
        moved = np.einsum("vi,vij->vj", points, matrices[joint, :3, :3]) + matrices[joint, 3, :3]
        posed += np.where(weight[:, None] > 0, weight[:, None] * moved, 0)
        handedness += weight * signs[joint]
    if not np.isfinite(posed[np.isfinite(points)]).all():
        raise SceneError("its matrices are not finite")
    triangles = primitive.triangles
    mirrored = handedness[triangles].sum(axis=1, keepdims=True) < 0
    return posed, np.where(mirrored, triangles[:, ::-1], triangles)


def _influences(primitive: Primitive, joint_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex's joints, and their weights, which add up to 1."""
    sets = [0, *takewhile(lambda k: f"JOINTS_{k}" in primitive.attributes, count(1))]
    joints = np.hstack([primitive.attribute(f"JOINTS_{k}", "VEC4") for k in sets])
    weights = np.hstack([primitive.attribute(f"WEIGHTS_{k}", "VEC4") for k in sets])
    weights = np.where(np.isfinite(weights) & (weights > 0), weights, 0)
    weights[~weights.any(axis=1), 0] = 1
    joints = np.where(weights > 0, joints, 0)
    if not ((joints >= 0) & (joints < joint_count)).all():
        place = primitive.attributes.path
        raise SceneError(f"{place}: a joint is out of range: there are {joint_count}")
    return joints.astype(int), weights / weights.sum(axis=1, keepdims=True)
