"""Write a request to the kind of file that a name asks for, for Python, `render` and the window."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from viewer.analysis.batch import Batch
from viewer.errors import SceneError
from viewer.export import animation, pictures
from viewer.export.figure.page import checked_scale, scale_text
from viewer.export.output import VECTORS, Destination, check_output, write_encoded
from viewer.export.sheet import Sheet, lay_out, sheet_frame
from viewer.limits import MAX_PAGE_SIDE
from viewer.pipeline.request import Request
from viewer.scene import values
from viewer.scene.options import Options
from viewer.scene.values import Vector
from viewer.scene.views import roomy_camera

SUFFIXES = (".png", *VECTORS, ".gif", ".npz")
ANIMATIONS = {"steps": animation.write_steps_gif, "turntable": animation.write_turntable_gif}
PENS = 0.01, 10.0  # millimetres
_ONLY_FOR = {
    **dict.fromkeys(("animate", "frames"), (".gif",)),
    **dict.fromkeys(("page", "scale", "pen"), VECTORS),
}


@dataclass(frozen=True)
class Output:
    """A file, and what is asked of it beyond the request."""

    path: Destination
    views: tuple[str, ...] = ()  # the request's camera has the first
    up: Vector | None = None  # for those
    page: tuple[float, float] | None = None
    scale: str | float | None = None
    pen: float | None = None
    animate: str | None = None
    frames: int | None = None
    outlines: Options = field(default_factory=dict)  # of a filled figure

    @property
    def suffix(self) -> str:
        return Path(self.path).suffix.lower()

    def check(self, dashes: str = "") -> None:
        """Refuse what makes no sense. Messages put `dashes` before each setting's name."""
        check_output(self.path, SUFFIXES)
        self.check_suffix(dashes)
        if len(self.views) > 1 and self.suffix == ".gif":
            raise SceneError(f"an animation has one {dashes}view, not {len(self.views)}")
        if self.page is not None:
            values.numbers("page size", self.page, 2, 1, MAX_PAGE_SIDE)
        if self.scale is not None:
            checked_scale(self.scale)
        if self.animate is not None:
            values.choice("animate", self.animate, list(ANIMATIONS))
        if self.pen is not None:
            values.number("pen", self.pen, *PENS)
            if self.page is None and self.scale is None:
                raise SceneError(
                    f"{dashes}pen is for paper: give a {dashes}page or a {dashes}scale"
                )

    def check_suffix(self, dashes: str = "") -> None:
        for name, suffixes in _ONLY_FOR.items():
            if getattr(self, name) is not None and self.suffix not in suffixes:
                kinds = " and ".join(suffixes)
                raise SceneError(f"{dashes}{name} is for {kinds} files, not for {self.path}")
        if self.frames is not None:
            values.whole("frames", self.frames, 2, animation.MAX_FRAMES)


def write(output: Output, request: Request, batch: Batch) -> dict[str, Any]:
    """Write the file whole, or raise and leave what was there. Returns what to report."""
    output.check()
    facts: dict[str, Any] = {"views": output.views} if output.views else {}
    if output.suffix == ".gif":
        return facts | _write_animation(output, request, batch)
    sheet = lay_out(request, output.views, output.up)
    if output.suffix in VECTORS:
        return facts | _write_figure(output, sheet, batch)
    frame = sheet_frame(sheet, batch)
    pictures.write_frame(output.path, frame, batch)
    return facts | {"steps": frame.steps, "counters": dict(frame.counters)}


def _write_animation(output: Output, request: Request, batch: Batch) -> dict[str, Any]:
    kind = output.animate or ("turntable" if request.method.name == "gl" else "steps")
    if kind == "turntable" and output.views:
        assert output.up
        (width, height), mesh = request.size, request.scene.mesh
        roomy = roomy_camera(mesh, output.views[0], output.up, width / height)
        camera = replace(request.camera, eye=roomy.eye, target=roomy.target, fov=roomy.fov)
        request = replace(request, camera=camera)
    frames = ANIMATIONS[kind](output.path, request, batch, int(output.frames or animation.FRAMES))
    return {"animate": kind, "frames": frames}


def _write_figure(output: Output, sheet: Sheet, batch: Batch) -> dict[str, Any]:
    from viewer.export.figure.making import PEN_MM, Paper, make_figure  # it imports methods

    if output.suffix == ".pdf":
        from viewer.export.pdf_figure import encoded  # ReportLab is slow to load
    else:
        from viewer.export.svg import encoded

    page = None if output.page is None else values.numbers("page size", output.page, 2)
    scale = None if output.scale is None else checked_scale(output.scale)
    figure = make_figure(sheet, Paper(page, scale, output.pen or PEN_MM), output.outlines, batch)
    write_encoded(output.path, batch, lambda file: file.write(encoded(figure)))

    facts: dict[str, Any] = {"outlines": dict(output.outlines)} if output.outlines else {}
    if figure.page.paper:
        facts["page"] = figure.page.paper
        if sheet.unit:
            facts["scale"] = scale_text(sheet.unit / figure.page.millimetre)
    return facts
