"""The Depth page's and the inspector's numbers, against what OpenGL really stores."""

import numpy as np
import pytest

from viewer import Camera, State
from viewer.analysis.comparison import Picture
from viewer.analysis.history import pixel_history
from viewer.analysis.precision import stored_text
from viewer.analysis.staircase import Staircase
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.scene import solids

CAMERA = Camera((0, 0, 0), (0, 0, -1), near=1, far=101)


def wall(distance, method="gl", **state):
    corners = [(-9, -9), (9, -9), (9, 8), (-9, 8)]
    scene = solids.polygon([(x, y, -distance) for x, y in corners])
    request = make_request(scene, CAMERA, method, (9, 9), State(**state))
    return Picture(request, run(request))


def stairs_of(picture):
    return Staircase(picture.request.view, picture.request.state, picture.request.scene.mesh.scale)


def test_a_worked_example():
    """Depth is 1.01 * (1 - 1 / 50.01), which is 64,866.8 of 65,535."""
    picture = wall(50.01, depth_bits=16)
    (surface,) = pixel_history(picture, 4, 4)
    for depth in (surface.depth, float(picture.frame.depth[4, 4])):
        assert stored_text(picture.request.state, depth) == "64,867"
    assert surface.step == pytest.approx(50.01**2 / 1.01 / 65535)
    assert pixel_history(wall(50, "painter"), 4, 4)[0].step is None


@pytest.mark.parametrize("state", [{}, {"reversed_z": True}, {"depth_range": (0.8, 0.3)}])
def test_the_middle_of_each_tread_is_what_opengl_stores(state):
    state = {**state, "depth_bits": 16}
    stairs = stairs_of(wall(60, **state))
    distances = np.linspace(*stairs.close_up([60, 60.2, 90]), 500)
    assert distances[0] < 60 and 60.2 < distances[-1] < 61
    depths = stairs.stored(distances)
    for depth in np.unique(depths)[1:-1]:
        tread = distances[depths == depth]
        assert np.ptp(tread) == pytest.approx(stairs.step(tread.mean()), rel=0.1)
        assert wall(tread.mean(), **state).frame.depth[4, 4] == pytest.approx(depth, abs=1e-6)
