"""Hidden-line removal as segments in the scene, with no picture."""

from dataclasses import dataclass

import numpy as np

from viewer.jit.budget import Budget
from viewer.pipeline.cull import frustum_planes
from viewer.rendering import make_request
from viewer.scene.camera import Camera
from viewer.scene.scene import Scene

_AT_THE_EYE = 1e-9  # in mesh coordinates; a perspective view must start somewhere ahead of it


@dataclass(frozen=True, eq=False, repr=False)
class HiddenLines:
    """Each is (n, 2, 3) float64: the two ends of each segment, in the scene's own coordinates."""

    visible: np.ndarray
    hidden: np.ndarray

    def __repr__(self) -> str:
        return f"<HiddenLines: {len(self.visible):,} visible, {len(self.hidden):,} hidden>"


def hidden_lines(
    scene: Scene,
    camera: Camera | None = None,
    edges: str = "all",
    *,
    crease_angle: float = 30.0,
    tangents: bool = False,
) -> HiddenLines:
    """Divide a scene's edges into the parts that `camera` sees and the parts that it does not.

    `edges` is "all", for each polygon edge once and the folds of warped polygons; "features", for
    silhouettes, borders, intersections, the near plane's cut, and creases of more than
    `crease_angle` degrees; or "all+features". To features, `tangents` adds the lines where a flat
    meets a fillet.

    Together the parts make up every such edge in full, but "features" leaves out a scan's specks.
    There is no picture, so the field of view sets no limit, and nothing is culled. Whatever lies
    behind a perspective eye, before `camera.near` or beyond `camera.far` counts as hidden, and
    hides nothing.
    """
    # Like every method, this one is imported when it is first used.
    from viewer.line_drawing.candidates import SECTION
    from viewer.line_drawing.selection import (
        Lines,
        choose_lines,
        find_candidates,
        points_along,
        stretches_within,
    )
    from viewer.line_drawing.strokes import lifted, tidied
    from viewer.methods.hidden_line.clipping import clip_lines
    from viewer.methods.hidden_line.shadow import find_occluders

    options = {"edges": edges, "crease_angle": crease_angle, "tangents": tangents}
    request = make_request(scene, camera, "hidden-line", options=options)
    mesh, view, budget = request.scene.mesh, request.view, Budget()
    unclipped = view.perspective and request.camera.near is None
    if unclipped:  # no depth buffer needs the near plane farther away
        view = view._replace(near=min(_AT_THE_EYE, view.near))

    everything = np.ones(len(mesh.triangles), bool)
    candidates = find_candidates(mesh, request.options, budget)
    lines = choose_lines(mesh, view, candidates, everything, request.options)
    if unclipped:
        lines = Lines(*(column[lines.kind != SECTION] for column in lines))
    in_range = stretches_within(lines.ends, frustum_planes(view)[4:])
    occluders = find_occluders(candidates.surface, view, everything, budget, framed=False)
    drawing = clip_lines(lifted(lines, candidates, view), in_range, occluders, budget)
    parts = tidied(lines, drawing.parts, in_range, candidates, view, budget)
    drawing = drawing._replace(lines=lines, parts=parts)

    segments, is_hidden = drawing.ends(), drawing.parts["hidden"]
    hidden = [segments[is_hidden]]
    in_range[in_range[:, 0] >= in_range[:, 1]] = 0
    marks = np.pad(in_range, ((0, 0), (1, 1)), constant_values=(0, 1))
    for outside in (marks[:, :2], marks[:, 2:]):
        some = outside[:, 0] < outside[:, 1]
        hidden.append(points_along(lines.ends[some], outside[some]))
    return HiddenLines(mesh.to_scene(segments[~is_hidden]), mesh.to_scene(np.concatenate(hidden)))
