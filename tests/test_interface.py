"""The public interface and its refusals."""

import copy
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import viewer
from viewer import Camera, Scene, SceneError, State
from viewer.scene import loading
from viewer.scene.formats.models import PACKED, READERS

ROOT = Path(__file__).resolve().parents[1]
CORNERS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]


def test_the_public_names():
    assert viewer.__all__ == [
        "Camera",
        "Frame",
        "OpenGLError",
        "Scene",
        "SceneError",
        "State",
        "hidden_lines",
        "load",
        "methods",
        "render",
        "save",
        "trace",
    ]


def test_importing_loads_no_graphics_and_compiles_nothing():
    program = (
        "import sys, viewer.jit.compile_events, viewer; viewer.methods(); viewer.load('convex');"
        "print(viewer.jit.compile_events.compilations(),"
        " [name for name in ('OpenGL', 'glfw', 'imgui', 'imgui_bundle') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True) == "0 []\n"


def test_the_picker_offers_every_format_that_has_a_reader():
    assert set(loading.SUFFIXES) == {*READERS, *PACKED, ".toml"}


def test_from_arrays_takes_arrays_and_lists_and_copies_them():
    vertices, faces = np.array(CORNERS, float), np.array([[0, 1, 2]])
    scene = Scene.from_arrays(vertices, faces)
    vertices[:], faces[:] = 0, 0
    assert scene.triangles().tolist() == [[[0, 0, 0], [1, 0, 0], [0, 1, 0]]]
    assert Scene.from_arrays(CORNERS, [[0, 1, 2], [0, 1, 3, 2]]).triangles().shape == (3, 3, 3)


def test_the_top_row_comes_first_and_colours_are_plain_without_shading():
    scene = Scene.from_arrays([(-9, 0, 0), (9, 0, 0), (0, 9, 0)], [[0, 1, 2]], [(1, 0.2, 0, 1)])
    for method in ("gl", "zbuffer"):
        camera = Camera((0, 0, 2), (0, 0, 0), near=1, far=3)
        frame = viewer.render(scene, camera, method, (3, 2), State(shading="none"))
        assert frame.face.tolist() == [[0, 0, 0], [-1, -1, -1]]
        assert frame.color[0, 0].tolist() == [255, 51, 0, 255]
        assert frame.depth[:, 0] == pytest.approx([0.75, 1])


@pytest.mark.parametrize("method", ["gl", "zbuffer"])
@pytest.mark.parametrize("eye", [(0, 5, 0), (0, -5, 0)])
def test_looking_along_up_works(method, eye):
    frame = viewer.render(viewer.load("convex"), Camera(eye, (0, 0, 0)), method, (9, 9))
    assert frame.face[4, 4] >= 0


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Scene.from_arrays(CORNERS, [[0, 1, 4]]), "face 0 uses vertex 4"),
        (lambda: Scene.from_arrays(CORNERS, [[0, 1, 2], [0, 1, -1]]), "face 1 uses vertex -1"),
        (lambda: Scene.from_arrays(CORNERS, [[0, 1]]), "2 corners"),
        (lambda: Scene.from_arrays(CORNERS, [[0, 1, 1.5]]), "whole numbers"),
        (lambda: Scene.from_arrays(CORNERS, []), "no faces"),
        (lambda: Scene.from_arrays(CORNERS, [0, 1, 2]), "index lists"),
        (lambda: Scene.from_arrays([(0, 0, np.nan)] * 3, [[0, 1, 2]]), "vertex 0"),
        (lambda: Scene.from_arrays([(0, 0)] * 3, [[0, 1, 2]]), "shape"),
        (lambda: Scene.from_arrays(CORNERS, [[0, 1, 2]], [(255, 0, 0, 1)]), "0..1"),
        (lambda: Camera((1, 1, 1), (1, 1, 1)), "must differ"),
        (lambda: Camera((0, 0, 1), (0, 0, 0), up=(0, 0, 0)), "up"),
        (lambda: Camera((0, 0, 1), (0, 0, 0), fov=180), "fov"),
        (lambda: Camera((0, 0, 1), (0, 0, 0), near=0), "near"),
        (lambda: Camera((0, 0, 1), (0, 0, 0), near=2, far=1), "less than far"),
        (lambda: Camera((0, 0, np.inf), (0, 0, 0)), "finite"),
        (lambda: State(cull="bak"), "did you mean 'back'"),
        (lambda: State(depth_bits=8), "depth_bits"),
        (lambda: State(depth_bits="24"), "depth_bits must be a number: write 24, not '24'"),
        (lambda: State(cull=Path("back")), "cull must be text: write 'back', not"),
        (lambda: State(depth_range=(0, 2)), "depth_range"),
        (lambda: State(fog="linear", fog_start=1, fog_end=1), "must differ"),
        (lambda: viewer.render(viewer.load("convex"), method="zbufer"), "did you mean 'zbuffer'"),
        (lambda: viewer.render(viewer.load("convex"), quadrant=True), "did you mean 'quadrants'"),
        (lambda: viewer.render(viewer.load("convex"), size=(8193, 1)), "8192"),
        (lambda: viewer.render(viewer.load("convex"), size=(0, 1)), "size"),
        (lambda: viewer.render(viewer.load("convex"), steps=-1), "steps"),
        (lambda: viewer.load("knot:many"), "whole number"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(SceneError, match=words):
        make()


@pytest.mark.parametrize("method", viewer.methods())
def test_a_scene_that_was_drawn_can_be_pickled_and_copied(method):
    scene = viewer.load("piercing")
    unused = len(pickle.dumps(scene.mesh))
    frame = viewer.render(scene, method=method, size=(24, 18))
    assert len(pickle.dumps(scene.mesh)) < 2 * unused
    for twin in (pickle.loads(pickle.dumps(scene)), copy.deepcopy(scene)):
        assert not twin.vertices.flags.writeable
        assert np.array_equal(viewer.render(twin, method=method, size=(24, 18)).face, frame.face)
    assert np.array_equal(pickle.loads(pickle.dumps(frame)).color, frame.color)
