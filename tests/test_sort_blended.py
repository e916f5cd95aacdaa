"""`State.sort_blended` draws glass as real programs do: last, and from far to near."""

import numpy as np
import pytest

import viewer
from tests.test_state import assert_agree
from viewer import Camera, Scene, State
from viewer.analysis.comparison import Picture
from viewer.analysis.history import pixel_history
from viewer.pipeline.run import run
from viewer.rendering import make_request
from viewer.scene.compose import joined, with_objects
from viewer.scene.state import object_overrides

BUFFERS = ["gl", "zbuffer", "scanline-z"]
SIZE = (160, 120)
SORTED = State(blend=True, sort_blended=True, shading="none", background=(0, 0, 0))
HEAD_ON = Camera((0, 0, 5), (0, 0, 0))


def pane(z, color, **state):
    corners = [(-1, -1, z), (1, -1, z), (1, 1.1, z), (-1, 1.1, z)]
    scene = Scene.from_arrays(corners, [range(4)], [color])
    return with_objects(scene, overrides=object_overrides(state))


# Red glass before green glass before a blue wall, and all three in the wrong order.
LAYERS = joined([pane(1, (1, 0, 0, 0.5)), pane(0, (0, 1, 0, 0.5)), pane(-1, (0, 0, 1, 1))])


@pytest.mark.parametrize("method", BUFFERS)
def test_a_worked_example(method):
    request = make_request(LAYERS, HEAD_ON, method, SIZE, SORTED)
    frame = run(request)
    assert frame.color[50, 70, :3] == pytest.approx([127.5, 63.75, 63.75], abs=1.5)
    assert frame.face[50, 70] == 0
    assert [s.why for s in pixel_history(Picture(request, frame), 70, 50)] == [
        "is shown",
        "was drawn, then blended over by polygon 0",
        "was drawn, then blended over by polygon 1",
    ]


@pytest.mark.parametrize("method", BUFFERS)
def test_glass_that_is_not_blended_keeps_its_place(method):
    scene = joined([pane(1, (1, 0, 0, 0.5), blend=False), pane(0, (0, 1, 0, 1))])
    state = State(blend=True, sort_blended=True, depth_test=False)
    assert viewer.render(scene, HEAD_ON, method, SIZE, state).face[50, 70] == 1


@pytest.mark.parametrize("method", BUFFERS)
def test_the_gallerys_glass_gets_the_abuffers_colours(method):
    scene = viewer.load("glass")
    right = viewer.render(scene, None, "abuffer", SIZE).color.astype(int)
    # The A-buffer alone smooths edges, so leave out the pixels beside a change of colour.
    around = np.lib.stride_tricks.sliding_window_view(right, (3, 3), axis=(0, 1))
    even = np.pad(np.ptp(around, axis=(3, 4)).max(axis=2) == 0, 1)

    def differing(state):
        color = viewer.render(scene, None, method, SIZE, state).color
        return (np.abs(color - right).max(axis=2) > 2)[even].sum()

    assert differing(State(blend=True)) > 500
    assert differing(State(blend=True, sort_blended=True)) == 0


@pytest.mark.parametrize("shading", ["flat", "smooth"])
def test_clipped_and_culled_glass_among_other_states(shading):
    random = np.random.default_rng(3)
    parts = []
    for way in ({}, {"cull": "back"}, {"blend": False}, {"depth_mask": False}):
        colors = random.uniform(0.2, 1, (15, 4))
        colors[::3, 3] = 1
        part = Scene.from_arrays(
            random.uniform(-1, 1, (45, 3)), np.arange(45).reshape(-1, 3), colors
        )
        parts.append(with_objects(part, overrides=object_overrides(way)))
    camera = Camera((0.3, 0.2, 1.6), (0, 0, 0), near=1.1)
    assert_agree(joined(parts), camera, State(blend=True, sort_blended=True, shading=shading))


def test_steps_name_the_scenes_polygons():
    for method, step, words in (("zbuffer", 1, "polygon 2 "), ("scanline-z", 2, "Triangle 0/")):
        frame = viewer.render(LAYERS, HEAD_ON, method, SIZE, SORTED, steps=step)
        assert words in frame.explanation.summary
