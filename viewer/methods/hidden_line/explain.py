"""What the step-through shows: an edge, the triangle that it is clipped by, and what is left."""

import numpy as np

from viewer.geometry.sections import ring_segments
from viewer.line_drawing.selection import points_along
from viewer.methods.hidden_line.clipping import FINISHED, TAKEN, Drawing
from viewer.methods.hidden_line.shadow import BEHIND, BESIDE, IN_FRONT, PIERCES
from viewer.pipeline.explanation import Explanation, Mark
from viewer.pipeline.job import Job

_SENTENCES = {
    TAKEN: "A line of polygon {face} is next, and nothing hides it so far.",
    BESIDE: "What is left of the line passes beside this triangle of polygon {other}.",
    IN_FRONT: "The line is not behind this triangle of polygon {other}, so it stays.",
    BEHIND: "A triangle of polygon {other} hides the line from {enter:.3f} to {leave:.3f}.",
    PIERCES: "The line pierces polygon {other}, which hides {enter:.3f} to {leave:.3f} of it.",
    FINISHED: "The line is done, and {share:.0%} of it is visible.",
}


def explain(job: Job, drawing: Drawing) -> Explanation:
    mesh, work = job.mesh, drawing.works[drawing.works["steps"] > 0][-1]
    did, line, left = int(work["did"]), work["line"], drawing.unfinished
    ends = drawing.lines.ends[line : line + 1]
    face, other = mesh.face[drawing.lines.triangle[line]], mesh.face[work["triangle"]]
    marks = [Mark("context", ends), Mark("current", points_along(ends, left))]
    if did not in (TAKEN, FINISHED):
        outline = ring_segments(mesh.vertices[mesh.triangles[work["triangle"]]])
        marks.insert(0, Mark("other", outline))
    if did in (BEHIND, PIERCES):
        dots = np.array([[work["enter"]] * 2, [work["leave"]] * 2])
        marks.append(Mark("other", points_along(ends, dots)))
    summary = _SENTENCES[did].format(
        face=face, other=other, enter=work["enter"], leave=work["leave"], share=np.diff(left).sum()
    )
    return Explanation(summary, marks)
