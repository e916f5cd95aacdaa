"""`hsr-viewer render --blackboard`: a step of a textbook method as a slide, or a run of them."""

from argparse import Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from viewer.analysis.batch import Batch
from viewer.blackboard.themes import THEMES, Theme
from viewer.cli.console import say
from viewer.cli.flags import flag_of
from viewer.cli.options import option_values
from viewer.cli.overrides import Overrides, open_scene
from viewer.cli.parser import Parser, picture_size
from viewer.errors import SceneError
from viewer.methods import registry
from viewer.scene.state import State
from viewer.scene.viewing import DEFAULT_METHOD
from viewer.tracing import catalogue
from viewer.tracing.problem import make_problem

if TYPE_CHECKING:
    from viewer.blackboard.run import Run

OWN_FLAGS = ("pixels", "theme")


def add_arguments(parser: Parser) -> None:
    group = parser.add_argument_group("blackboard")
    group.add_argument(
        "--blackboard",
        action="store_true",
        help="draw the method's working at --steps (.png, .svg, .pdf) or up to it (.gif)",
    )
    group.add_argument(
        "--pixels", type=picture_size, metavar="WxH", help="the coarse grid, up to 128x96"
    )
    group.add_argument("--theme", choices=THEMES, help="its colours (default: dark)")


def write(arguments: Namespace, batch: Batch) -> dict[str, Any]:
    """Returns the report."""
    from viewer.blackboard.page import SLIDE_SIZE
    from viewer.export import blackboard, output

    output.check_output(arguments.out, blackboard.SUFFIXES)
    for name in blackboard.NOT_FOR_SLIDES:
        if getattr(arguments, name) is not None:
            raise SceneError(f"{flag_of(name)} does not go with --blackboard")
    if arguments.steps == 0:
        raise SceneError("the blackboard's first step is --steps 1")
    across, down = arguments.pixels or (1, 1)
    overrides = Overrides(arguments, across / down if "view" in arguments else 1.0)
    if overrides.state:
        say(f"note: the blackboard ignores {', '.join(map(flag_of, overrides.state))}")
    theme, size = arguments.theme or "dark", arguments.size or SLIDE_SIZE
    start = _built_in_run if arguments.method_file is None else _own_run
    run = start(arguments, overrides, THEMES[theme], batch)
    problem, scene = run.problem, run.problem.scene
    facts = blackboard.write_slide(
        arguments.out, run, arguments.steps, size, batch, arguments.frames
    )
    if run.error:
        say(f"note: step {run.total:,} is the last, as it fails. {run.error}")
    return {
        "method": problem.method.title if arguments.method_file else problem.method.name,
        "options": problem.options,
        "scene": scene.name,
        "size": size,
        "camera": asdict(problem.view),
        "state": asdict(State()),
        "notes": scene.notes,
        "pixels": problem.size,
        "theme": theme,
        **facts,
    }


def _built_in_run(arguments: Namespace, overrides: Overrides, theme: Theme, batch: Batch) -> "Run":
    from viewer.blackboard.run import Run, usual_pixels

    scene = open_scene(arguments.scene, overrides)
    method = catalogue.find(scene.setup.method or DEFAULT_METHOD)
    typed = {name: scene.setup.options[name] for name in overrides.options}
    pixels = arguments.pixels or usual_pixels(scene, method)
    return Run(make_problem(scene, None, method.name, pixels, typed), theme, batch.budget().check)


def _own_run(arguments: Namespace, overrides: Overrides, theme: Theme, batch: Batch) -> "Run":
    from viewer.exercises.process import Program
    from viewer.exercises.textbook_form import NEEDS_POLYGONS, OwnRun, entry_of, own_problem

    program = Program(arguments.method_file)
    if not program.form.is_textbook:
        raise SceneError(f"{program.path}: {NEEDS_POLYGONS}")
    typed = option_values(registry.find(entry_of(program).name), overrides.options)
    overrides.options = {}
    scene = open_scene(arguments.scene, overrides)
    problem = own_problem(program, scene, None, arguments.pixels, typed)
    return OwnRun(problem, theme, batch.budget().check)
