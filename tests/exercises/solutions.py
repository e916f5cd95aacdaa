"""The tutorial's z-buffer, read from the tutorial, and ways to vary it."""

import re
from pathlib import Path

TUTORIAL = (Path(__file__).parents[2] / "docs" / "your-own-method.md").read_text("utf-8")
SUBMISSIONS = Path(__file__).parents[1] / "fixtures" / "submissions"
ZBUFFER = "\n\n".join(re.findall(r"```python\n(.*?)```", TUTORIAL, re.DOTALL))


def changed(*edits, source=ZBUFFER):
    """The source with each of old, new, old, new, ... replaced."""
    for old, new in zip(edits[::2], edits[1::2]):
        assert old in source, old
        source = source.replace(old, new)
    return source


def written(folder, source, name="mine.py"):
    path = folder / name
    path.write_text(source, "utf-8")
    return path


TEST, INSIDE = "z < frame.depth[y, x]", "wa >= 0 and wb >= 0 and wc >= 0"
STORE, LOOP, CORNERS = "frame.depth[y, x] = z", "in triangles:", "a, b, c = triangle.corners"
DEPTH, DRAW = "wa * a.z + wb * b.z + wc * c.z", "def draw(triangles, frame):\n"
PAINTER = changed(TEST, "True", STORE, "pass")

SCANLINE = """
from math import ceil

def draw(triangles, frame):
    zbuffer = [[float("inf")] * frame.width for _ in range(frame.height)]
    for t in triangles:
        top, middle, bottom = sorted(t.corners, key=lambda p: p[1])
        for y in range(max(ceil(top.y), 0), min(ceil(bottom.y), frame.height)):
            short = (top, middle) if y < middle.y else (middle, bottom)
            (x0, z0), (x1, z1) = sorted([at(top, bottom, y), at(*short, y)])
            for x in range(max(ceil(x0), 0), min(ceil(x1), frame.width)):
                z = z0 + (z1 - z0) * (x - x0) / (x1 - x0)
                if z <= zbuffer[y][x]:
                    zbuffer[y][x] = z
                    frame.id[y][x] = t.id

def at(p, q, y):
    share = (y - p.y) / (q.y - p.y)
    return p.x + share * (q.x - p.x), p.z + share * (q.z - p.z)
"""

ARRAYS = """
import numpy as np

def draw(triangles, frame):
    y, x = np.mgrid[:frame.height, :frame.width]
    points = np.stack([x, y, np.ones_like(x)], axis=-1)
    for t in triangles:
        corners = np.array(t.corners)
        weights = points @ np.linalg.inv(np.column_stack([corners[:, :2], np.ones(3)]))
        z = weights @ corners[:, 2]
        wins = (weights > -1e-9).all(axis=-1) & (z < frame.depth)
        frame.depth, frame.id = np.where(wins, z, frame.depth), np.where(wins, t.id, frame.id)
    return frame
"""

CORRECT = {
    "tutorial": ZBUFFER,
    "scan lines, top and left edges": SCANLINE,
    "scan lines, bottom and right edges": changed(
        "from math import ceil",
        "ceil = lambda v: int(v // 1) + 1",
        "y < middle.y",
        "y <= middle.y",
        source=SCANLINE,
    ),
    "whole arrays": ARRAYS,
    "third weight by subtraction": changed("edge(a, b, x, y) / area", "1 - wa - wb"),
    "reversed depth": changed(
        DRAW, DRAW + "    frame.depth[:] = 0\n", DEPTH, f"1 - ({DEPTH})", "z < frame", "z > frame"
    ),
}


def sorted_by(key):
    return changed(LOOP, f"in sorted(triangles, key=lambda t: {key}):", source=PAINTER)


def cleared_to(depth, source=ZBUFFER):
    return changed(DRAW, f"{DRAW}    frame.depth[:] = {depth}\n", source=source)


def at_pixel(index):
    return changed("frame.id[y, x]", f"frame.id[{index}]")


# The source, the first scene that it fails, and the cause.
FAULTY = [
    (changed("z < frame", "z > frame"), "one-triangle", "flipped-depth-test"),
    (cleared_to(0, changed("z < frame", "z > frame")), "overlap", "flipped-depth-test"),
    (changed("inf", "-inf", "z <=", "z >=", source=SCANLINE), "overlap", "flipped-depth-test"),
    (cleared_to(0), "one-triangle", "depth-cleared-near"),
    (changed(">= 0", "> 0"), "shared-edges", "gaps"),
    (changed("> -1e-9", "> 1e-9", source=ARRAYS), "shared-edges", "gaps"),
    (
        changed("max(ceil(x0), 0)", "max(int(x0 // 1) + 1, 0)", source=SCANLINE),
        "shared-edges",
        "gaps",
    ),
    (sorted_by("-sum(p.z for p in t.corners)"), "piercing", "plain-sort"),
    (sorted_by("-max(p.z for p in t.corners)"), "piercing", "plain-sort"),
    (sorted_by("min(p.z for p in t.corners)"), "overlap", "reversed-sort"),
    (PAINTER, "overlap", "no-depth-test"),
    (changed(STORE, "pass"), "overlap", "no-depth-test"),
    (changed(TEST, "frame.id[y, x] < 0"), "overlap", "first-wins"),
    (changed(DEPTH, "(a.z + b.z + c.z) / 3"), "piercing", "constant-depth"),
    (changed(DEPTH, "wb * a.z + wc * b.z + wa * c.z"), "piercing", "wrong-depth"),
    (changed("x, y) / area", "x + 0.5, y + 0.5) / area"), "one-triangle", "half-pixel"),
    (
        changed(
            CORNERS, "a, b, c = (p._replace(x=int(p.x), y=int(p.y)) for p in triangle.corners)"
        ),
        "one-triangle",
        "rounded-corners",
    ),
    (
        changed("ceil(x0)", "int(x0)", "ceil(x1)", "int(x1) + 1", source=SCANLINE),
        "one-triangle",
        "outline",
    ),
    (changed("/ area", "/ abs(area)"), "one-triangle", "one-winding"),
    (changed("/ area", "/ -abs(area)"), "shared-edges", "one-winding"),
    (changed(INSIDE, "True"), "one-triangle", "bounding-box"),
    (changed("floor(max(values)) + 1", "int(max(values))"), "one-triangle", "short-box"),
    (changed("+ 1, size)", "+ 1, size - 1)"), "borders", "short-box"),
    (changed("max(ceil(min(values)), 0)", "ceil(min(values))"), "borders", "wrapped"),
    (at_pixel("frame.height - 1 - y, x"), "one-triangle", "upside-down"),
    (at_pixel("y, -1 - x"), "one-triangle", "mirrored"),
    (at_pixel("x, y"), "one-triangle", "transposed"),
    (changed("= triangle.id", "= z"), "shared-edges", "wrong-id"),
    (changed("frame.id[y, x] = triangle.id", "pass"), "one-triangle", "nothing-drawn"),
    (DRAW + "    pass", "one-triangle", "nothing-drawn"),
    (changed(INSIDE, f"{INSIDE} and min(wa, wb, wc) < 0.012"), "one-triangle", "only-outlines"),
    (changed("ceil(bottom.y)", "ceil(middle.y)", source=SCANLINE), "one-triangle", "top-half"),
    (changed("ceil(top.y)", "ceil(middle.y)", source=SCANLINE), "one-triangle", "bottom-half"),
    (changed(LOOP, "in triangles[-1:]:"), "shared-edges", "only-last"),
    (changed(INSIDE, f"{INSIDE} and x % 7"), "one-triangle", "unknown"),
    (changed("min(floor(max(values)) + 1, size)", "floor(max(values)) + 1"), "borders", "error"),
]
