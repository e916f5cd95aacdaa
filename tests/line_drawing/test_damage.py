"""A damaged mesh has the features of the clean one."""

import numpy as np
import pytest

import viewer
from tests import scenes
from tests.line_drawing.segments import (
    assert_same,
    both,
    box_edges,
    farthest,
    features,
    fixture,
    length,
    looking_at,
)
from viewer import Camera, State
from viewer.scene import solids
from viewer.scene.objects import rotation

CUBE = solids.box().triangles()
SOLIDS = {
    "cube": lambda: CUBE,
    "dodecahedron": lambda: solids.dodecahedron().triangles(),
    "cylinder": lambda: solids.cylinder(24).triangles(),
    "ell": lambda: solids.prism([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]).triangles(),
    "torus": lambda: solids.torus(16).triangles(),
    "rounded": lambda: fixture("rounded-box.stl").triangles() / 20,
    "pierced": lambda: fixture("pierce.toml").triangles(),
}


def some(random, triangles):
    """A third of the triangles, each from a random corner, and the rest."""
    chosen = random.permutation(len(triangles)) < len(triangles) / 3
    return np.roll(triangles[chosen], random.integers(3), axis=1), triangles[~chosen]


def split(random, triangles, filled):
    chosen, rest = some(random, triangles)
    a, b, c = chosen.transpose(1, 0, 2)
    middle = a + random.uniform(0.1, 0.9, (len(a), 1)) * (b - a)
    pieces = [(a, middle, c), (middle, b, c), (a, b, middle)][: 2 + filled]
    return np.concatenate([rest, *(np.stack(piece, axis=1) for piece in pieces)])


def t_junctions(random, triangles):
    return split(random, split(random, triangles, False), False)


def slivers(random, triangles):
    needles = some(random, triangles)[0][:, [0, 1, 1]]
    return np.concatenate([needles, split(random, triangles, True)])


def repeated(random, triangles):
    return np.concatenate([triangles, some(random, triangles)[0], some(random, triangles)[0]])


def two_sided(random, triangles):
    return np.concatenate([triangles, triangles[:, ::-1]])


def flipped(random, triangles):
    chosen, rest = some(random, triangles)
    return np.concatenate([chosen[:, ::-1], rest])


def unwelded(random, triangles):
    return triangles + random.uniform(-1e-6, 1e-6, triangles.shape)


def everything(random, triangles):
    for damage in (t_junctions, slivers, repeated, flipped, two_sided, unwelded):
        triangles = damage(random, triangles)
    return triangles


def assert_same_drawing(damaged, clean, random, within=1e-3):
    clean, damaged = scenes.soup(clean), scenes.soup(random.permutation(damaged))
    camera = looking_at(clean, random.normal(size=3), orthographic=bool(random.integers(2)))
    found, expected = (
        viewer.hidden_lines(scene, camera, "features", tangents=True) for scene in (damaged, clean)
    )
    assert_same(both(found), both(expected), within)
    assert_same(found.visible, expected.visible, 3 * within)


def turned(random):
    return rotation(random.normal(size=3), random.uniform(0, 360))[:3, :3]


@pytest.mark.parametrize("solid", SOLIDS)
@pytest.mark.parametrize(
    "damage", [t_junctions, slivers, repeated, two_sided, flipped, unwelded, everything]
)
def test_damage_changes_no_line(solid, damage):
    for seed in range(3):
        random = np.random.default_rng(seed)
        clean = SOLIDS[solid]() @ turned(random)
        assert_same_drawing(damage(random, clean), clean, random)


def in_floats_far_away(random, *meshes):
    turn = turned(random)
    damaged, clean = (triangles @ turn + (100, 50, 20) for triangles in meshes)
    return damaged.astype(np.float32).astype(float), clean


def block(low, high):
    return np.where(CUBE > 0, high, low).astype(float)


@pytest.mark.parametrize("seed", range(8))
def test_a_block_in_touching_parts_is_one_block(seed):
    random = np.random.default_rng(seed)
    x, y = random.uniform(0.3, 1.7, 2)
    parts = [block(0, (x, 2, 2)), block((x, 0, 0), (2, y, 2)), block((x, y, 0), 2)]
    assert_same_drawing(np.concatenate(parts), block(0, 2), random)
    assert_same_drawing(*in_floats_far_away(random, np.concatenate(parts), block(0, 2)), random)


@pytest.mark.parametrize("seed", range(4))
def test_so_is_a_stack_of_cubes(seed):
    random = np.random.default_rng(seed)
    cubes = np.concatenate([block(low, np.add(low, 1)) for low in np.ndindex(3, 2, 3)])
    assert_same_drawing(*in_floats_far_away(random, cubes, block(0, (3, 2, 3))), random)


@pytest.mark.parametrize("seed", range(8))
def test_rounding_adds_no_line_where_parts_stand_on_each_other(seed):
    random = np.random.default_rng(seed)
    peg = solids.cylinder(16).triangles() * 0.4 + (2, 1.4, 1)
    parts = np.concatenate([block(0, (3, 1, 3)), block((0.5, 1, 1.5), (1.2, 2, 2.5)), peg])
    assert_same_drawing(*in_floats_far_away(random, parts, parts), random)


@pytest.mark.parametrize(
    "damage", ["tjunction", "sliver", "duplicate-face", "two-sided", "unwelded"]
)
def test_a_damaged_cube_has_twelve_edges(damage):
    scene = fixture(f"cube-{damage}.obj")
    lines = viewer.hidden_lines(scene, looking_at(scene, (4, 5, 6)), "features")
    assert (len(lines.visible), len(lines.hidden)) == (9, 3)
    assert_same(both(lines), box_edges(0, 1), 1e-6)


def test_a_sheet_with_a_t_junction_has_its_outline_only():
    corners = np.array([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)])
    outline = np.stack([corners, np.roll(corners, 1, axis=0)], axis=1)
    assert_same(features(fixture("tjunction.obj"), None), outline, 1e-9)


def test_no_line_crosses_the_face_where_two_boxes_touch():
    scene = fixture("box-on-box-placed.stl")
    boxes = [features(scenes.soup(box), None) for box in scene.triangles().reshape(3, 12, 3, 3)]
    found = features(scene, None)
    assert farthest(found, np.concatenate(boxes)) < 1e-4
    # The smallest box is flush with two sides of the largest, along 0.8 and 0.8 of their edges.
    assert length(found) == pytest.approx(sum(map(length, boxes)) - 2 * 1.6, abs=1e-3)


def test_a_two_sided_sheet_keeps_the_line_on_which_it_stands():
    fin = solids.polygon([(-1, 1, -1), (1, 1, 1), (1, 2, 1), (-1, 2, -1)]).triangles()
    for sheet in (fin, fin * (-1, 1, 1)):  # one of them is on the top's diagonal
        scene = scenes.soup(np.concatenate([CUBE, sheet, sheet[:, ::-1]]))
        assert length(features(scene, None)) == pytest.approx(24 + 2 + 4 * np.sqrt(2))


@pytest.mark.parametrize("method", ["hidden-line", "gl"])
def test_either_side_of_a_face_will_do_when_the_other_is_culled(method):
    clean = SOLIDS["pierced"]()
    camera = looking_at(scenes.soup(clean), (4, 5, 6))
    expected, found = (
        viewer.render(scenes.soup(t), camera, method, (200, 150), state, edges="features").face >= 0
        for t, state in ((clean, None), (two_sided(None, clean[:, ::-1]), State(cull="back")))
    )
    assert (expected != found).sum() < 0.02 * expected.sum()


def test_small_things_in_a_large_scene_are_not_welded_away():
    scene = scenes.soup(np.concatenate([CUBE, CUBE * 2e-6 + (0, 3, 0)]))
    found = features(scene, Camera((4, 5, 6), (0, 0, 0)))
    assert length(found[found[:, 0, 1] > 2]) == pytest.approx(24 * 2e-6)


def test_a_fan_of_slivers_thinner_than_rounding_is_a_disc():
    angles = np.linspace(0, 0.02, 4001)
    rim = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    scene = scenes.soup(np.stack([0 * rim[1:], rim[:-1], rim[1:]], axis=1))
    assert length(features(scene, None)) == pytest.approx(2.02, abs=1e-3)
