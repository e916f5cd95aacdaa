"""`hsr-viewer render`: write one picture."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from viewer.analysis.batch import Batch
from viewer.cli import blackboard, flags
from viewer.cli.console import print_json
from viewer.cli.overrides import request_from
from viewer.cli.parser import Parser, page_size, whole_number
from viewer.cli.progress import watched
from viewer.cli.reports import frame_report, request_report
from viewer.errors import SceneError
from viewer.export import animation, pictures
from viewer.export.output import check_output
from viewer.pipeline.request import Request
from viewer.rendering import DEFAULT_SIZE
from viewer.text import counted, printable

SUFFIXES = (".png", ".svg", ".gif", ".npz")
ANIMATIONS = {"steps": animation.write_steps_gif, "turntable": animation.write_turntable_gif}
_ONLY_FOR = {"animate": ".gif", "frames": ".gif", "page": ".svg"}


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s SCENE --out FILE [flags]"
    parser.add_argument("scene", metavar="SCENE", help=flags.SCENE_HELP)
    parser.add_argument("--out", required=True, metavar="FILE", help=", ".join(SUFFIXES))
    flags.add_method(parser)
    flags.add_size(parser)
    parser.set_defaults(size=None)  # the blackboard has another
    flags.add_steps(parser)
    parser.add_argument(
        "--animate", choices=ANIMATIONS, help="what a .gif shows (default: steps; turntable for gl)"
    )
    parser.add_argument(
        "--frames",
        type=whole_number(2, animation.MAX_FRAMES),
        metavar="N",
        help=f"the most frames of a .gif (default: {animation.FRAMES})",
    )
    parser.add_argument(
        "--page", type=page_size, metavar="WxH", help="the page of an .svg in millimetres"
    )
    flags.add_json(parser)
    blackboard.add_arguments(parser)
    flags.add_view(parser)


def run(arguments: Namespace) -> int:
    if not arguments.blackboard:  # which has suffixes of its own
        check_output(arguments.out, SUFFIXES)
    suffix = Path(arguments.out).suffix.lower()
    for name, wanted in _ONLY_FOR.items():
        if getattr(arguments, name) is not None and suffix != wanted:
            raise SceneError(f"--{name} is for {wanted} files, and --out is {arguments.out}")
    with watched() as batch:
        details = (blackboard.write if arguments.blackboard else _write_frame)(arguments, batch)
    if arguments.json:
        print_json({**details, "out": arguments.out})
        return 0
    facts = [f"{details['scene']} by {details['method']}", "{}x{}".format(*details["size"])]
    if "frames" in details:
        facts.append(f"{details['frames']} frames")
    if "total_steps" in details:
        facts.append(f"step {details['steps']:,} of {details['total_steps']:,}")
    elif details.get("steps"):
        facts.append(counted(details["steps"], "step"))
    print(printable(f"Wrote {arguments.out}: {', '.join(facts)}."))
    return 0


def _write_frame(arguments: Namespace, batch: Batch) -> dict[str, Any]:
    for name in blackboard.OWN_FLAGS:
        if getattr(arguments, name) is not None:
            raise SceneError(f"--{name} goes with --blackboard")
    arguments.size = arguments.size or DEFAULT_SIZE
    request, suffix = request_from(arguments), Path(arguments.out).suffix.lower()
    return {**request_report(request), **_write(arguments, suffix, request, batch)}


def _write(arguments: Namespace, suffix: str, request: Request, batch: Batch) -> dict[str, Any]:
    if suffix == ".svg":
        from viewer.export.svg import write_svg

        write_svg(Path(arguments.out), request, batch.budget(request.steps), arguments.page)
        return {}
    if suffix == ".gif":
        kind = arguments.animate or ("turntable" if request.method.name == "gl" else "steps")
        frames = arguments.frames or animation.FRAMES
        return {"animate": kind, "frames": ANIMATIONS[kind](arguments.out, request, batch, frames)}
    write = pictures.write_png if suffix == ".png" else pictures.write_npz
    return frame_report(write(arguments.out, request, batch))
