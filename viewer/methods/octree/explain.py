"""What became of the last cell visited."""

from viewer.jit.budget import Work
from viewer.methods.octree.voxels import Cube, Voxels, cube_edges, cube_of
from viewer.methods.octree.walk import (
    HIDDEN,
    OPENED,
    OUTSIDE,
    PAINTED,
    REMOVED,
    pixels_around,
)
from viewer.methods.shared.octree_walk import covers_nothing, is_empty
from viewer.pipeline.coverage import Area
from viewer.pipeline.explanation import Explanation, Mark, area_mark
from viewer.pipeline.job import Job
from viewer.text import counted


def explain(job: Job, band: Area, work: Work) -> Explanation:
    voxels: Voxels = job.prepared
    node, octant = divmod(int(work["place"]), 8)
    cube = cube_of(voxels, node, octant)
    kind = "mixed" if voxels.octants[node, octant] > 0 else "full"
    level = (int(voxels.cubes[0, 3]) // int(cube.side)).bit_length() - 1
    sides = " ".join("-+"[octant >> bit & 1] + axis for bit, axis in enumerate("xyz"))
    marks = [
        Mark("context", cube_edges(voxels, Cube(*voxels.cubes[node]))),
        Mark("current", cube_edges(voxels, cube)),
    ]
    area = pixels_around(voxels, job.view, cube, band)
    if not is_empty(area):
        marks.append(area_mark("other", area))
    fate = _fate(job, band, work)
    return Explanation(f"The {kind} cell in octant {sides} at level {level} {fate}.", marks)


def _fate(job: Job, band: Area, work: Work) -> str:
    if work["outcome"] == PAINTED:
        writes, face = work["writes"] - work["writes_before"], job.mesh.face[work["triangle"]]
        return f"shows polygon {face} at the {counted(writes, 'pixel')} that it finds free"
    return {
        OUTSIDE: f"{covers_nothing(band, job.area)}, so it is skipped",
        HIDDEN: "is hidden, as nearer cells have painted all its pixels",
        OPENED: "may be visible, so its octants are queued, nearest first",
        REMOVED: "is left out by culling or by the polygon mode",
    }[work["outcome"]]
