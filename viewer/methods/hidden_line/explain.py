"""What the step-through shows: an edge, the triangle that it is clipped by, and what is left."""

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.line_drawing.selection import KINDS, points_along
from viewer.methods.hidden_line.clipping import FINISHED, TAKEN, Drawing
from viewer.methods.hidden_line.shadow import BEHIND, BESIDE, IN_FRONT, PIERCES
from viewer.pipeline.explanation import Explanation, Mark, Table
from viewer.pipeline.job import Job

PSEUDOCODE = (
    "for each edge: all of it is visible",
    "  for each triangle whose box is before it:",
    "    keep the stretch within its outline",
    "    keep the stretch behind its plane",
    "    take that from what is visible",
    "  draw what is left",
)
_STEPS = {
    TAKEN: (0, "A line of polygon {face} is next, and nothing hides it so far."),
    BESIDE: (2, "What is left of the line passes beside this triangle of polygon {other}."),
    IN_FRONT: (3, "The line is not behind this triangle of polygon {other}, so it stays."),
    BEHIND: (4, "A triangle of polygon {other} hides the line from {enter:.3f} to {leave:.3f}."),
    PIERCES: (4, "The line pierces polygon {other}, which hides {enter:.3f} to {leave:.3f} of it."),
    FINISHED: (5, "The line is done, and {share:.0%} of it is visible."),
}


def explain(job: Job, drawing: Drawing) -> Explanation:
    mesh, work = job.mesh, drawing.works[drawing.works["steps"] > 0][-1]
    did, line, left = int(work["did"]), work["line"], drawing.unfinished
    ends = drawing.lines.ends[line : line + 1]
    face, other = mesh.face[drawing.lines.triangle[line]], mesh.face[work["triangle"]]
    values = {"line": line, "kind": KINDS[drawing.lines.kind[line]], "of polygon": face}
    marks = [Mark("context", ends), Mark("current", points_along(ends, left))]
    if did not in (TAKEN, FINISHED):
        values["against polygon"] = other
        outline = ring_segments(mesh.vertices[mesh.triangles[work["triangle"]]])
        marks.insert(0, Mark("other", outline))
    if did in (BEHIND, PIERCES):
        values |= {"hidden from": work["enter"], "hidden to": work["leave"]}
        dots = np.array([[work["enter"]] * 2, [work["leave"]] * 2])
        marks.append(Mark("other", points_along(ends, dots)))
    lit, summary = _STEPS[did]
    return Explanation(
        line=lit,
        summary=summary.format(
            face=face,
            other=other,
            enter=work["enter"],
            leave=work["leave"],
            share=np.diff(left).sum(),
        ),
        values=values,
        tables=[Table("Still visible", ("from", "to"), left[:10].tolist())],
        marks=marks,
    )
