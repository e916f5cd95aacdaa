"""Starters filled in as a student might, in other words than the textbook's, and slips in them."""

import re
import textwrap

from tests.exercises.solutions import changed
from viewer.exercises.starters import starter

_GAP = re.compile(
    r"^( +)raise NotImplementedError\((?:.*\)|\n.*\n.*)\n(?:\1# Move.*\n(?:\1yield Step.*\n)+)?",
    re.M,
)

FILLINGS = {
    "backface": [
        """
normal, view = normal_of(polygon), camera.view_vector(polygon.centre)
dot = view.dot(normal)
if dot > 0:
    picture.fill(camera.project(polygon))
yield Step(f"N · V = {dot:.3g} for {polygon}.", "front" if dot > 0 else "back")
"""
    ],
    "zbuffer": [
        """
z = polygon.depth_at(x, y)
stored = depth[x, y]
if z <= stored:
    picture.paint(x, y, polygon)
    depth[x, y] = z
yield Step(f"At ({x}, {y}), {polygon} has depth {z:.2f} and the buffer {stored:.2f}.")
"""
    ],
    "painter": [
        """
polygons.sort(key=depth.get, reverse=True)
yield Step("The list is sorted.", "sort")
for polygon in polygons:
    picture.fill(camera.project(polygon))
    yield Step(f"Paint {polygon}.", "paint")
""",
        "return camera.distance_to(polygon.centre)",
    ],
    "raycast": [
        """
nearest, least = None, float("inf")
for polygon in polygons:
    t = ray.hits(polygon)
    if t is not None:
        hits[polygon] = t
        if t < least:
            nearest, least = polygon, t
    yield Step(f"The ray is tested against {polygon}.", "miss" if t is None else "hit")
if nearest:
    picture.paint(x, y, nearest)
    yield Step(f"{nearest} is the nearest hit.", "paint")
"""
    ],
    "scanline": [
        """
active = [edge for edge in active if y in edge.lines]
for edge in active:
    edge.x = edge.x + edge.dx
active += edge_table.get(y, [])
active.sort(key=lambda edge: edge.x)
yield Step(f"Line {y} has {len(active)} active edges.", "line")
""",
        """
for k, edge in enumerate(active):
    flags[edge.polygon] ^= True
    yield Step(f"The line passes {edge.name}.", "on" if flags[edge.polygon] else "off")
    span = picture.between(edge.x, active[k + 1].x) if k + 1 < len(active) else None
    if span:
        yield from fill(y, span, [p for p, on in flags.items() if on], picture)
""",
    ],
    "bsp": [
        """
for polygon in polygons:
    if polygon is root:
        continue
    for piece, side in polygon.cut_by(root.plane):
        (behind if side == BEHIND else node.polygons if side == ON else in_front).append(piece)
        yield Step(f"{piece} lies {side} the plane of {root}.", "side")
node.front = yield from build(in_front, rule)
node.back = yield from build(behind, rule)
""",
        """
sides = [node.front, node.back]
if camera.is_in_front_of(node.root.plane):
    sides.reverse()
yield from paint(sides[0], camera, picture)
for polygon in node.polygons:
    picture.fill(camera.project(polygon))
    yield Step(f"Paint {polygon}.", "paint")
yield from paint(sides[1], camera, picture)
""",
    ],
    "hidden-line": [
        """
marks = sorted([0.0, 1.0] + list(crossings(line, cutter)) + piercing)
visible = []
for a, b in before:
    for start, stop in pairwise([a] + [t for t in marks if a < t < b] + [b]):
        p = line.at((start + stop) / 2)
        behind = p.z > cutter.depth_at(p.x, p.y)
        if stop - start > HAIR and not (is_over(cutter, p) and behind):
            visible.append((start, stop))
"""
    ],
}


def answer(method, *edits):
    fillings = iter(FILLINGS[method])
    source = _GAP.sub(
        lambda gap: textwrap.indent(next(fillings).strip() + "\n", gap[1]), starter(method)
    )
    return changed(*edits, source=source)


# The exercise, the cause, and the edits that make the mistake.
SLIPS = [
    ("backface", "culled-fronts", "view.dot(normal)", "-view.dot(normal)"),
    ("backface", "no-culling", "if dot > 0:", "if dot:"),
    ("backface", "one-view-vector", "view.dot(normal)", "-camera.forward.dot(normal)"),
    (
        "backface",
        "view-to-the-eye",
        "camera.view_vector(polygon.centre)",
        "camera.eye - polygon.centre",
    ),
    ("zbuffer", "flipped-depth-test", "z <= stored", "z > stored"),
    ("zbuffer", "depth-cleared-near", "FAR = 1.0", "FAR = 0.0"),
    ("zbuffer", "no-depth-test", "depth[x, y] = z", "stored = z"),
    ("zbuffer", "constant-depth", "z = polygon.depth_at(x, y)", "z = polygon.centre.z"),
    ("zbuffer", "no-yield-from", "yield from scan", "yield scan"),
    (
        "zbuffer",
        "never-cleared",
        "depth = dict.fromkeys(part, FAR)",
        "depth = vars(draw).setdefault('kept', dict.fromkeys(part, FAR))",
    ),
    ("zbuffer", "unknown", "z <= stored", "z <= stored and x % 7"),
    ("painter", "reversed-sort", ", reverse=True", ""),
    ("painter", "unsorted", "polygons.sort(", "sorted(polygons, "),
    ("painter", "scene-z", "camera.distance_to(polygon.centre)", "-polygon.centre.z"),
    ("raycast", "last-hit", "nearest, least = polygon, t", "nearest = polygon"),
    ("raycast", "first-hit", "if t < least", "if not nearest"),
    ("raycast", "farthest-hit", "t < least", "t > least", 'float("inf")', "0"),
    ("scanline", "unsorted-edges", "active.sort(", "sorted(active, "),
    ("scanline", "edges-not-moved", "edge.x = edge.x + edge.dx", "x = edge.x + edge.dx"),
    ("scanline", "flags-stay-on", "^= True", "= True"),
    ("scanline", "last-edge-missed", "enumerate(active)", "enumerate(active[:-1])"),
    ("bsp", "near-side-first", "[node.front, node.back]", "[node.back, node.front]"),
    ("bsp", "eye-ignored", "if camera.is_in_front_of(node.root.plane):", "if True:"),
    ("bsp", "not-cut", "in_front).append(piece)", "in_front).append(polygon)"),
    ("bsp", "coplanar-lost", "node.polygons if side == ON", "[] if side == ON"),
    ("hidden-line", "flipped-depth-test", "p.z > cutter", "p.z < cutter"),
    ("hidden-line", "piercing-missed", " + piercing)", ")"),
    ("hidden-line", "no-outline-test", "is_over(cutter, p) and behind", "behind"),
    ("hidden-line", "cutters-forgotten", "for a, b in before:", "for a, b in [(0, 1)]:"),
    ("hidden-line", "hidden-kept", "and not (is_over", "and (is_over"),
    ("backface", "culled-fronts", "camera.view_vector(polygon.centre)", "camera.forward"),
    ("backface", "one-view-vector", "camera.view_vector(polygon.centre)", "camera.eye"),
    ("zbuffer", "always-stored", "    depth[x, y] = z", "depth[x, y] = z"),
    ("painter", "scene-z", "camera.distance_to(polygon.centre)", "polygon.centre.z"),
    ("painter", "unsorted", "sort(key=depth.get, reverse=True)", "reverse()"),
    ("raycast", "last-tested", "paint(x, y, nearest)", "paint(x, y, polygon)"),
    ("scanline", "moved-backwards", "edge.x + edge.dx", "edge.x - edge.dx"),
    ("scanline", "flags-unused", "[p for p, on in flags.items() if on]", "[edge.polygon]"),
    (
        "scanline",
        "removed-in-loop",
        "active = [edge for edge in active if y in edge.lines]",
        "for edge in active: y in edge.lines or active.remove(edge)",
    ),
    ("scanline", "no-yield-from", "yield from fill(y, span", "fill(y, span"),
    ("bsp", "no-yield-from", "yield from paint(sides[0]", "paint(sides[0]"),
    # Each of these draws one scene just as a known mistake does.
    ("backface", "unknown", "if dot > 0:", "if dot > 1:"),
    ("scanline", "unknown", "[p for p, on in flags.items() if on]", "list(flags)"),
]
