"""A mesh in vertex buffers. Each attribute is uploaded when it is first needed."""

import weakref
from collections.abc import Callable

import numpy as np
from OpenGL import GL

from viewer.geometry.normals import corner_normals
from viewer.geometry.vectors import Vec
from viewer.scene.mesh import Mesh

# Triangles share no vertex here, as colours, flat normals and edge flags differ among neighbours.
_ATTRIBUTES: dict[str, Callable[[Mesh], np.ndarray]] = {
    "flat normals": lambda mesh: mesh.face_normals.astype(np.float32)[mesh.face.repeat(3)],
    "smooth normals": corner_normals,
    "colors": lambda mesh: mesh.colors[mesh.face.repeat(3)],
    "ids": lambda mesh: (mesh.face + 1).repeat(3),  # as colours; 0 is the background
    "edge flags": lambda mesh: mesh.edge_flags[:, None] >> np.arange(3, dtype=np.uint8) & 1,
}


class VertexBuffers:
    """Holds the mesh that was drawn last."""

    def __init__(self) -> None:
        attributes = ("positions", *_ATTRIBUTES)
        self._names = dict(zip(attributes, GL.glGenBuffers(len(attributes))))
        self._holds: dict[str, weakref.ref[Mesh]] = {}
        self._origin: Vec | None = None

    def bind(self, mesh: Mesh, attribute: str) -> None:
        self._bind(mesh, attribute, _ATTRIBUTES[attribute])

    def bind_positions(self, mesh: Mesh, origin: Vec) -> None:
        def positions(mesh: Mesh) -> np.ndarray:
            return (mesh.vertices - origin).astype(np.float32).take(mesh.triangles, axis=0)

        if origin != self._origin:
            self._holds.pop("positions", None)
            self._origin = origin
        self._bind(mesh, "positions", positions)

    def _bind(self, mesh: Mesh, attribute: str, make: Callable[[Mesh], np.ndarray]) -> None:
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, self._names[attribute])
        if attribute not in self._holds or self._holds[attribute]() is not mesh:
            data = np.ascontiguousarray(make(mesh))
            GL.glBufferData(GL.GL_ARRAY_BUFFER, data.nbytes, data, GL.GL_STATIC_DRAW)
            self._holds[attribute] = weakref.ref(mesh)
