"""What the step-through shows: an edge, what it is clipped by, and what is left."""

import numpy as np

from viewer.geometry.patches import outline
from viewer.geometry.sections import ring_segments
from viewer.geometry.triangle_tree import is_patch, patch_of
from viewer.line_drawing.selection import points_along
from viewer.methods.hidden_line.clipping import FINISHED, TAKEN, Drawing
from viewer.methods.hidden_line.projection import unprojected
from viewer.methods.hidden_line.shadow import (
    BEHIND,
    BESIDE,
    IN_FRONT,
    PIERCES,
    UNDECIDED,
    Occluders,
)
from viewer.pipeline.explanation import Explanation, Mark
from viewer.pipeline.job import Job

_SENTENCES = {
    TAKEN: "A line of polygon {face} is next, and nothing hides it so far.",
    BESIDE: "What is left of the line passes beside this {other}.",
    IN_FRONT: "The line is not behind this {other}, so it stays.",
    UNDECIDED: "This {other} may hide some of the line, so its parts are next.",
    BEHIND: "A {other} hides the line from {enter:.3f} to {leave:.3f}.",
    PIERCES: "The line pierces a {other}, which hides {enter:.3f} to {leave:.3f} of it.",
    FINISHED: "The line is done, and {share:.0%} of it is visible.",
}


def explain(job: Job, drawing: Drawing) -> Explanation:
    work = drawing.works[drawing.works["steps"] > 0][-1]
    did, line, left = int(work["did"]), work["line"], drawing.unfinished
    ends = drawing.lines.ends[line : line + 1]
    face, other = job.mesh.face[drawing.lines.triangle[line]], ""
    marks = [Mark("context", ends), Mark("current", points_along(ends, left))]
    if did not in (TAKEN, FINISHED):
        other, corners = _occluder(job, drawing.occluders, int(work["item"]))
        marks.insert(0, Mark("other", ring_segments(corners)))
    if did in (BEHIND, PIERCES):
        dots = np.array([[work["enter"]] * 2, [work["leave"]] * 2])
        marks.append(Mark("other", points_along(ends, dots)))
    summary = _SENTENCES[did].format(
        face=face, other=other, enter=work["enter"], leave=work["leave"], share=np.diff(left).sum()
    )
    return Explanation(summary, marks)


def _occluder(job: Job, occluders: Occluders, item: int) -> tuple[str, np.ndarray]:
    """What to call an item of the tree, and its outline."""
    mesh, tree = job.mesh, occluders.tree
    if is_patch(tree, item):
        patch = patch_of(tree, item)
        corners = unprojected(job.view, outline(tree.rungs, patch))
        return f"patch of {patch['size']:,} thin triangles", corners
    triangle = occluders.sources[item]
    return f"triangle of polygon {mesh.face[triangle]}", mesh.vertices[mesh.triangles[triangle]]
