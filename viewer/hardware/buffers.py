"""A mesh in vertex buffers. Each attribute is uploaded when it is first needed."""

import weakref
from collections.abc import Callable

import numpy as np
from OpenGL import GL

from viewer.geometry.normals import corner_normals
from viewer.scene.mesh import Mesh

# Triangles share no vertex here, as colours, flat normals and edge flags differ among neighbours.
_ATTRIBUTES: dict[str, Callable[[Mesh], np.ndarray]] = {
    "positions": lambda mesh: mesh.vertices.astype(np.float32)[mesh.triangles],
    "flat normals": lambda mesh: mesh.face_normals.astype(np.float32)[mesh.face.repeat(3)],
    "smooth normals": corner_normals,
    "colors": lambda mesh: mesh.colors[mesh.face.repeat(3)],
    "ids": lambda mesh: (mesh.face + 1).repeat(3),  # as colours; 0 is the background
    "edge flags": lambda mesh: mesh.edge_flags[:, None] >> np.arange(3, dtype=np.uint8) & 1,
}


class VertexBuffers:
    """Holds the mesh that was drawn last."""

    def __init__(self) -> None:
        self._names = dict(zip(_ATTRIBUTES, GL.glGenBuffers(len(_ATTRIBUTES))))
        self._holds: dict[str, weakref.ref[Mesh]] = {}

    def bind(self, mesh: Mesh, attribute: str) -> None:
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, self._names[attribute])
        if attribute not in self._holds or self._holds[attribute]() is not mesh:
            data = np.ascontiguousarray(_ATTRIBUTES[attribute](mesh))
            GL.glBufferData(GL.GL_ARRAY_BUFFER, data.nbytes, data, GL.GL_STATIC_DRAW)
            self._holds[attribute] = weakref.ref(mesh)
