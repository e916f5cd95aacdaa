"""Where OpenGL's picture differs from another by the driver's doing, and not by any method's."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from viewer.analysis import driver_probes
from viewer.analysis.comparison import Picture
from viewer.analysis.difference import COLOR, WRONG, Difference, edge_pixels
from viewer.analysis.precision import has_depth_buffer
from viewer.analysis.verdict.judge import (
    BLEND_ORDER,
    COPLANAR,
    RIGHT,
    Z_FIGHTING,
    Judgement,
    misfogged_faces,
)
from viewer.hardware import context
from viewer.pipeline.depth import depth_format, resolution
from viewer.pipeline.request import Request
from viewer.text import counted, number_text

_OUTLINE_FAULT = "gets outlines wrong"


class DriverNote(NamedTuple):
    brief: str  # completes "This driver ..."
    text: str


def driver_notes(
    pictures: Sequence[Picture], judgements: Sequence[Judgement | None], found: Difference | None
) -> list[DriverNote]:
    """Only those that bear on these two pictures, of which one must be OpenGL's."""
    is_gl = [picture.request.method.name == "gl" for picture in pictures]
    if found is None or sum(is_gl) != 1:
        return []
    side = is_gl.index(True)
    gl, other = pictures[side], pictures[1 - side]
    notes = [*_on_fog(gl, found), *_on_outlines(gl.request, found)]
    if has_depth_buffer(other.request):
        differs = found.kinds == WRONG
        causes = [judged.causes[differs] for judged in judgements if judged]
        if any(np.isin(each, (Z_FIGHTING, COPLANAR)).any() for each in causes):
            notes += _on_rounding(gl.request)
        if differs.any():
            notes += _on_offset(gl.request)
    return [*notes, *_on_allowance(judgements[side], judgements[1 - side])]


def _on_fog(gl: Picture, found: Difference) -> Iterator[DriverNote]:
    shown = gl.frame.face[found.kinds == COLOR]
    if count := int(misfogged_faces(gl.request)[shown[shown >= 0]].sum()):
        yield DriverNote(
            "only approximates fog",
            f"In {counted(count, 'pixel')}, OpenGL's fog is too thick, on polygons that reach "
            "behind the eye. This driver interpolates their corners' distances without the sign, "
            "as OpenGL allows. Smaller polygons lessen it.",
        )


def _on_outlines(request: Request, found: Difference) -> Iterator[DriverNote]:
    states = [state for state in request.states if state.polygon_mode != "fill"]
    if found.agree or request.draws_lines:  # a line drawing makes no use of the polygon mode
        return
    mesh, faults = request.scene.mesh, []
    has_diagonals = len(mesh.triangles) > len(mesh.colors)
    for state in states:
        mode = state.polygon_mode
        if has_diagonals and driver_probes.ignores_edge_flags():
            faults.append(
                f"ignores glEdgeFlag, so it draws the {mode}s of each polygon's triangles"
            )
        if state.cull != "none" and driver_probes.ignores_culling(mode):
            faults.append(f"does not cull polygons that are drawn as {mode}s")
        is_lit = state.shading != "none" and found.counts["color"]
        if is_lit and driver_probes.lights_backs_as_fronts(mode):
            faults.append(f"lights the {mode}s of back faces from the wrong side")
    for fault in dict.fromkeys(faults):
        yield DriverNote(_OUTLINE_FAULT, f"This driver {fault}. That is against OpenGL's rules.")


def _on_rounding(request: Request) -> Iterator[DriverNote]:
    state = request.state
    if note := context.depth_bits_note(state.depth_bits):
        given = context.depth_buffer(state.depth_bits)
        yield DriverNote("gave floats" if given.is_float else f"gave {given.bits} bits", note)
    if state.reversed_z and state.depth_bits == 32 and (note := context.reversed_z_note()):
        yield DriverNote("has no glClipControl", note)
    if driver_probes.truncates_depth(state.depth_bits):
        yield DriverNote(
            "rounds down",
            "This driver rounds each depth down to a step of the buffer, and the CPU methods to "
            "the nearest. Both have steps of one size, but they z-fight in different pixels.",
        )


def _on_offset(request: Request) -> Iterator[DriverNote]:
    bits = request.state.depth_bits
    if not any(state.polygon_offset[1] for state in request.states):
        return
    depth = 0.75  # well within one exponent of a float
    ratio = driver_probes.offset_unit(bits, depth) / resolution(depth_format(bits), depth)
    if abs(ratio - 1) > 0.1:
        yield DriverNote(
            "has its own offset unit",
            f"One unit of glPolygonOffset is {number_text(ratio, 2)} times as deep on this driver "
            "as in the CPU methods. OpenGL leaves its size to the driver.",
        )


def _on_allowance(gl: Judgement | None, other: Judgement | None) -> Iterator[DriverNote]:
    """Or a method would seem the worse for pixels that OpenGL draws just as it does."""
    bits = context.driver().subpixel_bits
    if not (gl and other) or edge_pixels(bits) == edge_pixels(8):
        return
    alike = gl.picture.frame.face == other.picture.frame.face
    excused = alike & (gl.causes == RIGHT) & ~np.isin(other.causes, (RIGHT, BLEND_ORDER))
    if count := int(excused.sum()):
        yield DriverNote(
            "is excused at edges",
            f"OpenGL shows the same as {other.picture.request.method.name} in "
            f"{count:,} of that method's wrong pixels. This driver promises only {bits} subpixel "
            f"bits, so it is excused within {edge_pixels(bits):g} pixel of an edge.",
        )
