import numpy as np
import pytest

from viewer import Camera
from viewer.app import orbit
from viewer.scene.camera import axes, distance


@pytest.mark.parametrize("up", orbit.UP_AXES.values())
@pytest.mark.parametrize("rise", [0.3, -0.3])
def test_orbiting_stops_at_a_pole_without_a_flip(up, rise):
    camera = Camera((3, -2, 4), (1, 1, 1), up)
    for _ in range(12):
        moved = orbit.orbited(camera, 0.05, rise)
        assert axes(moved)[0] @ axes(camera)[0] == pytest.approx(np.cos(0.05))
        assert distance(moved) == pytest.approx(distance(camera))
        camera = moved
    assert abs(axes(camera)[2] @ up) > 0.9999


@pytest.mark.parametrize("up", orbit.UP_AXES.values())
@pytest.mark.parametrize("axis", range(3))
def test_axis_views_are_exact_and_orbit_on_smoothly(up, axis):
    camera = Camera((3, -2, 4), (0, 0, 0), up)
    for sign in (1, -1):
        camera = orbit.along_axis(camera, axis)
        assert np.array_equal(axes(camera)[2], -sign * np.eye(3)[axis])
        assert np.allclose(axes(orbit.orbited(camera, 0.001, 0.001)), axes(camera), atol=0.01)


def test_panning_moves_the_target_by_a_share_of_the_picture():
    panned = orbit.panned(Camera((0, 0, 1), (0, 0, 0), fov=90), 0.25, -0.5)
    assert panned.target == pytest.approx((-0.5, 1, 0))


def test_zooming_never_reaches_the_target():
    camera = Camera((0, 0, 3), (0, 0, 0))
    assert distance(orbit.zoomed(camera, 1000, radius=1)) == pytest.approx(1e-4)
    assert distance(orbit.zoomed(camera, -1000, radius=1)) == pytest.approx(1e4)
