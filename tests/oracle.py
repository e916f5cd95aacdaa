"""The truth about a picture, from Embree. It shares no geometry code with the viewer."""

import numpy as np
import pytest

from viewer.rendering import make_request

EDGE_PIXELS = 1 / 64
TIE_SHARE = 1e-4


def unit(vector):
    return np.asarray(vector, float) / np.linalg.norm(vector)


def embree_scene(triangles):
    rtcore = pytest.importorskip("embreex.rtcore_scene")
    from embreex.mesh_construction import TriangleMesh

    scene = rtcore.EmbreeScene(robust=True)
    TriangleMesh(scene, np.ascontiguousarray(triangles, np.float32))
    return scene


class Oracle:
    """Works in eye coordinates: x right, y up, z ahead, scaled to the scene's size."""

    def __init__(self, scene, camera, size, cull="none"):
        request = make_request(scene, camera, size=size)
        camera, self.size = request.camera, size
        triangles = scene.triangles() - camera.eye
        scale = np.abs(triangles).max()
        forward = unit(np.subtract(camera.target, camera.eye))
        sides = (np.cross(forward, up) for up in (camera.up, (0, 0, -1), (0, 1, 0)))
        right = unit(next(side for side in sides if np.linalg.norm(side) > 1e-9))
        triangles = triangles @ np.array([right, np.cross(right, forward), forward]).T / scale
        self.perspective = not camera.orthographic
        self.half = np.tan(np.radians(camera.fov / 2)) * np.array([size[0] / size[1], 1])
        if not self.perspective:
            self.half *= np.linalg.norm(np.subtract(camera.target, camera.eye)) / scale
        fitted = np.array([request.view.near, request.view.far]) / scene.mesh.scale
        self.near, self.far = (camera.near or fitted[0]) / scale, (camera.far or fitted[1]) / scale

        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        # These coordinates are left-handed, so a front face's normal points away from the eye.
        front = (normals * (triangles[:, 0] if self.perspective else (0, 0, 1))).sum(axis=1) > 0
        kept = {"none": front | True, "back": front, "front": ~front}[cull]
        self.triangles, self.faces = triangles[kept], scene.triangulation.face[kept]
        self.face = self._cast()

    def wrong(self, face):
        """The (y, x) of each pixel of `face` that is wrong."""
        pixels = np.argwhere(face != self.face)
        shown_edge, shown_ahead = self._meet(face[tuple(pixels.T)], pixels[:, ::-1])
        true_edge, true_ahead = self._meet(self.face[tuple(pixels.T)], pixels[:, ::-1])
        with np.errstate(invalid="ignore"):
            tie = np.abs(shown_ahead - true_ahead) <= TIE_SHARE * np.abs(true_ahead)
        tie &= np.isfinite(true_ahead)
        return pixels[~(shown_edge | true_edge | tie)].tolist()

    def _rays(self, points):
        across = ((points + 0.5) / self.size * 2 - 1) * (1, -1) * self.half
        across = np.column_stack([across, np.zeros(len(points))])
        ahead = np.broadcast_to((0.0, 0.0, 1.0), across.shape)
        return (0 * across, across + ahead) if self.perspective else (across, ahead)

    def _cast(self):
        width, height = self.size
        if len(self.triangles) == 0:
            return np.full((height, width), -1)
        origins, directions = self._rays(np.mgrid[:height, :width].reshape(2, -1)[::-1].T)
        hits = embree_scene(self.triangles).run(
            np.float32(origins + self.near * directions), np.float32(directions), output=1
        )
        hit = (hits["primID"] >= 0) & (hits["tfar"] <= self.far - self.near)
        return np.where(hit, self.faces[hits["primID"]], -1).reshape(height, width)

    def _meet(self, faces, points):
        """For each point and polygon: is it on an edge, and how far ahead is the hit?"""
        first, stop = (np.searchsorted(self.faces, faces, side) for side in ("left", "right"))
        owner = np.repeat(np.arange(len(faces)), stop - first)
        within = np.arange(len(owner)) - np.searchsorted(owner, owner)
        triangles, at = self.triangles[first[owner] + within], points[owner]
        ahead = self._hit(triangles, at)
        on_edge = self._edge_gap(triangles, at) <= EDGE_PIXELS
        for angle in np.arange(8) * np.pi / 4:  # the edges that the near and far planes cut
            beside = self._hit(
                triangles, at + EDGE_PIXELS * np.array([np.cos(angle), np.sin(angle)])
            )
            on_edge |= np.isfinite(beside) != np.isfinite(ahead)
        nearest = np.full(len(faces), np.inf)
        np.minimum.at(nearest, owner, ahead)
        return np.bincount(owner, on_edge, len(faces)) > 0, nearest

    def _hit(self, triangles, points):
        origins, directions = self._rays(points)
        a, b, c = (triangles - origins[:, None]).transpose(1, 0, 2)
        sides = np.array(
            [(np.cross(p, q) * directions).sum(1) for p, q in ((a, b), (b, c), (c, a))]
        )
        with np.errstate(all="ignore"):
            ahead = (np.cross(a, b) * c).sum(1) / sides.sum(0)
        inside = (sides >= 0).all(0) | (sides <= 0).all(0)
        return np.where(inside & (ahead >= self.near) & (ahead <= self.far), ahead, np.inf)

    def _edge_gap(self, triangles, points):
        a, b = triangles, np.roll(triangles, 1, axis=1)
        with np.errstate(all="ignore"):
            on_near = a + (b - a) * ((self.near - a[..., 2:]) / (b[..., 2:] - a[..., 2:]))
            a, b = (self._pixels(np.where(p[..., 2:] < self.near, on_near, p)) for p in (a, b))
            side, offset = b - a, points[:, None] - a
            along = np.nan_to_num((offset * side).sum(-1) / (side * side).sum(-1)).clip(0, 1)
            gaps = np.linalg.norm(offset - along[..., None] * side, axis=-1)
        behind = np.maximum(triangles, np.roll(triangles, 1, axis=1))[..., 2] < self.near
        return np.where(behind, np.inf, gaps).min(axis=1, initial=np.inf)

    def _pixels(self, points):
        across = points[..., :2] / (points[..., 2:] if self.perspective else 1) / self.half
        return (across * (1, -1) + 1) / 2 * self.size - 0.5
