"""What became of the last cell visited, and where it stands among its siblings."""

from viewer.jit.budget import Work
from viewer.methods.octree.voxels import EMPTY, Cube, Voxels, cube_edges, cube_of
from viewer.methods.octree.walk import (
    HIDDEN,
    OPENED,
    OUTSIDE,
    PAINTED,
    REMOVED,
    first_octant,
    pixels_around,
)
from viewer.methods.shared.octree_walk import is_empty, octant_name
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Mark, Table, area_mark
from viewer.pipeline.job import Job

PSEUDOCODE = (
    "take the nearest waiting cell:",
    "  if it is out of view: skip it",
    "  if its pixels are all painted: skip it",
    "  if it is mixed:",
    "    queue its octants, front to back",
    "  elif its polygon is not drawn: skip it",
    "  else: paint its pixels that are free",
)


def explain(job: Job, band: Area, work: Work) -> Explanation:
    voxels: Voxels = job.prepared
    node, octant = divmod(int(work["place"]), 8)
    cube, kind = cube_of(voxels, node, octant), _kind(voxels, node, octant)
    writes = work["writes"] - work["writes_before"]
    line, fate = {
        OUTSIDE: (1, "lies outside this band of the view, so it is skipped"),
        HIDDEN: (2, "is hidden, as nearer cells have painted all its pixels"),
        OPENED: (4, "may be visible, so its octants are queued, nearest first"),
        REMOVED: (5, "is left out by culling or by the polygon mode"),
        PAINTED: (6, f"paints those of its pixels that were still free: {writes or 'none'}"),
    }[work["outcome"]]
    level = (int(voxels.cubes[0, 3]) // int(cube.side)).bit_length() - 1
    values: dict[str, object] = {"level": level, "octant": octant_name(octant)}
    if work["outcome"] == PAINTED:
        values["polygon"] = job.mesh.face[work["triangle"]]

    nearest = int(first_octant(voxels, job.view, node))
    rows = [(k + 1, octant_name(nearest ^ k), _kind(voxels, node, nearest ^ k)) for k in range(8)]
    table = Table("Its parent's octants", ("turn", "octant", "cell"), rows, nearest ^ octant)
    marks = [
        area_mark("context", band),
        Mark("context", cube_edges(voxels, Cube(*voxels.cubes[node]))),
        Mark("current", cube_edges(voxels, cube)),
    ]
    area = pixels_around(voxels, job.view, cube, band)
    if not is_empty(area):
        marks.append(area_mark("other", area))
    return Explanation(line, f"This {kind} cell {fate}.", values, [table], marks)


def _kind(voxels: Voxels, node: int, octant: int) -> str:
    content = voxels.octants[node, octant]
    return "empty" if content == EMPTY else "mixed" if content > 0 else "full"
