"""Five walls, worked out on paper.

Seen from above, with z towards the eye at (0, 7). Each wall runs from its first end to its second,
and its front is on the side where z grows, for all but E, whose front is where x grows.

    A (-2, 0) to (2, 0)     B (3, -2) to (5, 2)     C (-1, 3) to (1, 3)
    D (-4, -3) to (-2, -3)  E (-5, 2) to (-5, 1)

A's plane z = 0 cuts B at (4, 0). Behind it are B1 and D; in front B2, C and E. B's plane is
2x - z = 8, with the origin in front of it, and so are D, C and E. C's plane z = 3 has E behind it.
"""

import viewer

WALLS = {
    "A": ((-2, 0), (2, 0)),
    "B": ((3, -2), (5, 2)),
    "C": ((-1, 3), (1, 3)),
    "D": ((-4, -3), (-2, -3)),
    "E": ((-5, 2), (-5, 1)),
}


def traced(folder, eye, **options):
    text = "version = 1\n"
    for name, ((x0, z0), (x1, z1)) in WALLS.items():
        corners = [[x0, -1, z0], [x1, -1, z1], [x1, 1, z1], [x0, 1, z0]]
        text += f'[[object]]\nname = "{name}"\npolygon = {corners}\n'
    (folder / "walls.toml").write_text(text)
    camera = viewer.Camera(eye, (0, 0, 0))
    return viewer.trace(viewer.load(folder / "walls.toml"), camera, "bsp", **options)


def shape(node):
    return node and (node["root"], shape(node["back"]), shape(node["front"]))


def test_the_tree_and_the_orders_are_those_on_paper(tmp_path):
    tree = (
        "A",
        ("B1", None, ("D", None, None)),
        ("B2", None, ("C", ("E", None, None), None)),
    )
    for eye, order in (((0, 0, 7), "B1 D A B2 E C"), ((9, 0, -9), "C E B2 A D B1")):
        state = traced(tmp_path, eye, root="first").steps[-1].state
        assert shape(state["tree"]) == tree
        assert state["painted"] == order.split()


def test_the_lesson_has_one_cut_that_a_better_root_avoids():
    scene = viewer.load("bsp")
    first, best = (viewer.trace(scene, root=r).steps[-1].state for r in ("first", "fewest-splits"))
    assert (len(first["painted"]), len(best["painted"])) == (6, 5)
    turned = viewer.trace(scene, viewer.Camera((-6, 0, 2), (0, 0, 0))).steps[-1].state
    assert turned["tree"] == first["tree"] and turned["painted"] != first["painted"]


def test_a_better_root_cuts_nothing(tmp_path):
    painted = traced(tmp_path, (0, 0, 7)).steps[-1].state["painted"]
    assert sorted(painted) == list(WALLS)
