"""`hsr-viewer render`: write one picture."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from viewer.analysis.batch import Batch
from viewer.cli import blackboard, flags
from viewer.cli.console import print_json
from viewer.cli.overrides import Overrides, request_from
from viewer.cli.parser import Numbers, Parser, page_size, whole_number
from viewer.cli.progress import watched
from viewer.cli.reports import request_report
from viewer.errors import SceneError
from viewer.export import animation
from viewer.export.writing import ANIMATIONS, SUFFIXES, Output, write
from viewer.rendering import DEFAULT_SIZE
from viewer.scene.views import upright
from viewer.text import counted, printable

_OUTPUT_FLAGS = ("page", "scale", "pen", "animate", "frames")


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
    paper = parser.add_argument_group("paper, for .svg and .pdf")
    paper.add_argument("--page", type=page_size, metavar="WxH", help="the page in millimetres")
    paper.add_argument(
        "--scale", metavar="A:B", help="A millimetres for B units (default: fill the page)"
    )
    paper.add_argument(
        "--pen", type=Numbers(), metavar="MM", help="the width of visible lines (default: 0.3)"
    )
    flags.add_json(parser)
    blackboard.add_arguments(parser)
    flags.add_view(parser)


def run(arguments: Namespace) -> int:
    given = {name: getattr(arguments, name) for name in _OUTPUT_FLAGS}
    output = Output(arguments.out, getattr(arguments, "view", ()), **given)
    # The blackboard has suffixes of its own.
    (output.check_suffix if arguments.blackboard else output.check)("--")
    with watched() as batch:
        if arguments.blackboard:
            details = blackboard.write(arguments, batch)
        else:
            details = _write_frame(arguments, output, batch)
    if arguments.json:
        print_json({**details, "out": arguments.out})
        return 0
    facts = [f"{details['scene']} by {details['method']}", "{}x{}".format(*details["size"])]
    if "page" in details:
        facts[1] = "{:g}x{:g} mm".format(*details["page"])
    if "scale" in details:
        facts.append(f"scale {details['scale']}")
    if "frames" in details:
        facts.append(f"{details['frames']} frames")
    if "total_steps" in details:
        facts.append(f"step {details['steps']:,} of {details['total_steps']:,}")
    elif details.get("steps"):
        facts.append(counted(details["steps"], "step"))
    print(printable(f"Wrote {arguments.out}: {', '.join(facts)}."))
    return 0


def _write_frame(arguments: Namespace, output: Output, batch: Batch) -> dict[str, Any]:
    for name in blackboard.OWN_FLAGS:
        if getattr(arguments, name) is not None:
            raise SceneError(f"--{name} goes with --blackboard")
    width, height = arguments.size = arguments.size or DEFAULT_SIZE
    overrides = Overrides(arguments, width / height, output.suffix)
    request = request_from(arguments, overrides=overrides)
    up = overrides.camera.get("up") or upright(request.scene)
    output = replace(output, up=up, outlines=overrides.typed_options(request.method)[1])
    return {**request_report(request), **write(output, request, batch)}
