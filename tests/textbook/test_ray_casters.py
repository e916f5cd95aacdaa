"""The seven ray casters, on their lessons' walls.

The eye is at z = 8, so a point at t has z = 8 - t. On 8x6 pixels and 40 degrees, the ray through
column c has x = (c - 3.5) * PIXEL * t. Each worked hit solves that with a wall's line from above.
"""

import math
from dataclasses import replace

import pytest

import viewer
from viewer.tracing.problem import make_problem
from viewer.tracing.replay import Replay

PIXEL = 2 * math.tan(math.radians(20)) / 6
SEARCHERS = [f"raycast-{name}" for name in ("bounds", "bvh", "grid", "octree", "kd", "bsp")]


def moments(lesson, method=None, size=(8, 6), camera=None, **options):
    return Replay(make_problem(viewer.load(lesson), camera, method, size, options))


def story(lesson, pixel, **options):
    """Each step of one ray: its kind, and the polygon that it tests or paints."""
    names = {"hit": "polygon", "miss": "polygon", "paint": "nearest"}
    return ", ".join(
        f"{m.kind} {m[names[m.kind]]}" if m.kind in names else m.kind
        for m in moments(lesson, **options)
        if (m.get("x"), m.get("y")) == pixel
    )


def polygon_tests(*arguments, **options):
    return sum(m.kind in ("hit", "miss") for m in moments(*arguments, **options))


def state(lesson, pixel=(0, 0), **options):
    """At the last step of a pixel's ray."""
    last = max(m.index for m in moments(lesson, **options) if (m.get("x"), m.get("y")) == pixel)
    return viewer.trace(viewer.load(lesson), size=(8, 6), **options).steps[last].state


def leaves(node, key):
    found = [leaves(child, key) for child in node["children"]]
    own = {} if found else {node[key]: "".join(node["polygons"])}
    return own | {name: names for part in found for name, names in part.items()}


def test_the_first_hit_is_not_the_nearest_and_every_test_is_made():
    assert story("raycast", (2, 2)) == "hit A, hit B, miss C, hit D, paint B"
    assert polygon_tests("raycast") == 192
    # B is t = 5 + (x + 1.2) / 2.4, and A is t = 9 + (x + 3.3) / 4.3.
    hits, slope = state("raycast", (2, 2))["hits"], 1.5 * PIXEL
    assert hits["B"] == pytest.approx(13.2 / (2.4 + slope))
    assert hits["A"] == pytest.approx(42 / (4.3 + slope))


def test_a_volume_is_skipped_if_missed_or_behind_but_is_always_tested():
    first = "inside, hit A, inside, hit B, behind, outside, outside, paint B"
    assert story("raycast-bounds", (1, 2)) == first
    assert story("raycast-bounds", (0, 1)).startswith("inside, miss A")
    last = state("raycast-bounds", (7, 5))
    assert last["visits"] + len(last["visited"]) == 48 * 5
    assert polygon_tests("raycast-bounds", volume="sphere") > polygon_tests("raycast-bounds")


def test_one_volume_stands_for_all_the_polygons_of_an_object():
    first = next(iter(moments("convex", "raycast-bounds")))
    scene = viewer.load("convex")
    assert len(first["bounds"]) == len(scene.objects) < scene.face_count


def test_overlapping_boxes_are_both_opened_and_one_behind_a_hit_is_not():
    assert leaves(state("raycast-bvh")["root"], "number") == {4: "A", 5: "B", 6: "D", 7: "C"}
    first = "inside, outside, inside, inside, hit B, inside, hit A, paint B"
    assert story("raycast-bvh", (1, 2)) == first
    assert story("raycast-bvh", (6, 2)) == "inside, outside, inside, inside, hit C, behind, paint C"
    assert state("raycast-bvh", (6, 2))["visited"] == [1, 2, 3, 7, 6]


def test_the_grid_goes_on_past_a_hit_beyond_the_cell():
    """The walls fill 10 by 5.3 by 7.5: 24 cells, divided at x = -2.5, 0, 2.5 and z = -0.5, 2."""
    first = state("raycast-grid", (0, 2))
    assert (first["grid"]["counts"], first["visited"]) == ([4, 2, 3], [10, 9, 5])
    assert story("raycast-grid", (0, 2)) == "cell, hit A, beyond, cell, cell, hit B, stop, paint B"
    lists = ["".join(cell["polygons"]) for cell in first["grid"]["cells"].values()]
    assert lists[:12] == ["A", "", "F", "F", "AB", "AB", "", "", "", "A", "CDE", ""]


def test_a_cluster_shares_a_cell_until_the_grid_is_finer():
    assert story("raycast-grid", (4, 0)).startswith("cell, miss C, miss D, miss E")
    finer = state("raycast-grid", density=20)["grid"]["cells"].values()
    assert not any({"C", "D", "E"} <= set(cell["polygons"]) for cell in finer)


def test_the_octree_lists_each_wall_above_and_below():
    first = "octants, octants, cell, hit A, beyond, cell, hit B, beyond, cell, stop, paint B"
    assert story("raycast-octree", (0, 3)) == first
    lists = ["".join(child["polygons"]) for child in state("raycast-octree")["root"]["children"]]
    assert lists == ["AB", "CDE", "AB", "CDE", "A", "F", "A", "F"]
    assert polygon_tests("raycast-octree", depth=1) > polygon_tests("raycast-octree")


def test_the_kd_tree_is_that_on_paper():
    """The middle centres are C and D in x, then B and C, and E and D, in z."""
    root = state("raycast-kd")["root"]
    assert [node["cut"] for node in (root, *root["children"])] == ["x = 0.6", "z = 2.5", "z = 1"]
    assert leaves(root, "number") == {4: "AB", 5: "AC", 6: "EF", 7: "D"}
    first = "one side, both sides, cell, hit A, miss C, beyond, cell, hit B, stop, paint B"
    assert story("raycast-kd", (0, 2)) == first
    assert story("raycast-kd", (6, 2)) == "one side, both sides, cell, hit D, stop, paint D"


def test_the_bsp_tree_is_that_on_paper_from_any_side():
    def shape(node):
        return node["polygons"], {side: shape(child) for side, child in node["sides"].items()}

    back = (["B"], {"behind": (["D"], {}), "in front of": (["E1"], {})})
    tree = (["A"], {"behind": back, "in front of": (["C"], {"behind": (["E2"], {})})})
    scene = viewer.load("raycast-bsp")
    for camera in (None, replace(scene.setup.camera, eye=(6, 1, -5))):
        assert shape(viewer.trace(scene, camera, size=(8, 6)).steps[-1].state["root"]) == tree
    first = story("raycast-bsp", (1, 1))
    assert "miss A" in first and "D" not in first and first.endswith("hit B, stop, paint B")


@pytest.mark.parametrize("method", SEARCHERS)
def test_the_count_is_of_the_tests_that_were_made(method):
    made = 0
    for moment in moments(method):
        made += moment.kind in ("hit", "miss")
        if "ray" in moment.variables:
            assert moment["tests"] + len(moment["found"]) == made


@pytest.mark.parametrize("method", SEARCHERS)
def test_each_structure_saves_most_tests_on_a_larger_scene(method):
    """On 25 boxes. The BSP tree saves least, as it tests all the faces that share a plane."""
    everything = polygon_tests("search", "raycast", (16, 12))
    assert everything == 150 * 16 * 12
    assert polygon_tests("search", method, (16, 12)) < everything / (3 if "bsp" in method else 10)
