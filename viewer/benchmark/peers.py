"""What the methods are measured against: the OpenGL driver, and Embree where it is installed."""

import time
from importlib.util import find_spec
from typing import Protocol

import numpy as np

from viewer.hardware import context
from viewer.methods import registry
from viewer.pipeline.view import View, ray_through
from viewer.scene.mesh import Mesh

DRIVER, EMBREE = "driver", "embree"


class Peer(Protocol):
    name: str
    build_seconds: float | None

    def seconds(self, view: View) -> float:
        """How long it takes for one frame of its mesh."""


class Driver:
    """A plain depth-tested draw and `glFinish`, with no shading and no read-back."""

    name = DRIVER
    build_seconds: float | None = None

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh

    def seconds(self, view: View) -> float:
        context.driver()  # which explains a missing OpenGL, as the import would not
        from viewer.hardware.plain import time_plain_draw

        return context.call(lambda: time_plain_draw(self._mesh, view))


class Embree:
    """One call of `EmbreeScene.run` on a frame's primary rays. Making the rays is not timed."""

    name = EMBREE

    def __init__(self, mesh: Mesh) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        self._scene = EmbreeScene()
        started = time.perf_counter()
        TriangleMesh(self._scene, mesh.vertices.astype(np.float32), mesh.triangles.astype(np.int32))
        self._scene.run(*np.ones((2, 1, 3), np.float32))  # it builds its tree at the first ray
        self.build_seconds: float | None = time.perf_counter() - started

    def seconds(self, view: View) -> float:
        return self.cast(view)[1]

    def cast(self, view: View) -> tuple[np.ndarray, float]:
        """The triangle that each pixel's ray hits, or -1, and the seconds that it took."""
        origins, directions = primary_rays(view)
        started = time.perf_counter()
        hits = self._scene.run(origins, directions)
        return hits.reshape(view.height, view.width), time.perf_counter() - started


def peers_for(mesh: Mesh) -> dict[str, Peer]:
    peers: list[Peer] = [Driver(mesh)]
    if find_spec("embreex"):
        peers.append(Embree(mesh))
    return {peer.name: peer for peer in peers}


def peer_of(method: str, peers: dict[str, Peer]) -> Peer:
    casts_rays = method in registry.FAMILIES["Ray casting"]
    return peers[EMBREE if casts_rays and EMBREE in peers else DRIVER]


def primary_rays(view: View) -> tuple[np.ndarray, np.ndarray]:
    """The (h * w, 3) origins, on the near plane, and directions of the rays through the pixels."""
    y, x = np.ogrid[: view.height, : view.width]
    rays = np.empty((2, view.height, view.width, 3), np.float32)
    for axis, (origin, direction) in enumerate(zip(*ray_through(view, x, y))):  # type: ignore[arg-type]
        rays[0, ..., axis] = origin + view.near * direction
        rays[1, ..., axis] = direction
    return rays[0].reshape(-1, 3), rays[1].reshape(-1, 3)
