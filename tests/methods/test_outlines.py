"""Taking a polygon whole changes no picture."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.methods.convex_polygons import BETWEEN_PLANES, random_discs
from tests.oracle import Oracle
from viewer import State
from viewer.scene import solids

SIZE = (161, 120)
CAMERAS = (scenes.OUTSIDE, scenes.INSIDE, BETWEEN_PLANES)

pytestmark = pytest.mark.parametrize("method", ["scanline", "warnock"])


@pytest.mark.parametrize("width", [1, 1e-2, 1e-4])  # snapping dents the outlines of thin ones
@pytest.mark.parametrize("corners", [4, 5, 16, 17])
def test_no_wrong_pixel(method, corners, width):
    for seed, camera in enumerate(CAMERAS):
        scene = random_discs(seed, corners, width=width)
        frame = viewer.render(scene, camera, method, SIZE)
        assert Oracle(scene, camera, SIZE).wrong(frame.face) == []


@pytest.mark.parametrize(
    "state",
    [
        State(shading="smooth"),
        State(shading="smooth", fog="exp2"),
        State(fog="linear"),
        State(polygon_mode="line"),
        State(polygon_mode="point"),
    ],
    ids=lambda state: f"{state.shading}-{state.fog}-{state.polygon_mode}",
)
@pytest.mark.parametrize("camera", [scenes.OUTSIDE, BETWEEN_PLANES], ids=["whole", "clipped"])
def test_colours_and_depths_are_those_of_the_triangles(method, camera, state):
    """The quads of a sphere are flat, but their triangles are lit differently."""
    scene = solids.sphere(12)
    frame, expected = (viewer.render(scene, camera, m, SIZE, state) for m in (method, "zbuffer"))
    same = frame.face == expected.face
    at_far_plane = (frame.face >= 0) & (frame.depth > 1 - 1e-6)  # these fail the depth test
    assert ((frame.face >= 0) != (expected.face >= 0))[~at_far_plane].sum() <= 2
    assert same.mean() > 0.99 and (frame.face >= 0).any()
    assert np.abs(frame.color.astype(int) - expected.color)[same].max() <= 1
    assert np.abs(frame.depth - expected.depth)[same].max() < 1e-5
