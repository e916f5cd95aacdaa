"""`hsr-viewer bench`: the methods side by side, and beside their peers."""

import platform
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from itertools import product
from typing import Any

from viewer.analysis.batch import Batch
from viewer.benchmark import growth, sweep
from viewer.benchmark.sweep import AXES, Point, Sweep
from viewer.benchmark.timing import (
    FRAMES,
    SIZE,
    TIME_LIMIT,
    Result,
    Subject,
    Workload,
    benchmark,
    median_of,
    orbit,
)
from viewer.cli import flags
from viewer.cli.bench_report import as_chart, as_csv, as_growth_table, as_table
from viewer.cli.console import print_json, say
from viewer.cli.options import option_values
from viewer.cli.overrides import Overrides, open_scene, report_ignored, user_method
from viewer.cli.parser import Parser, whole_number
from viewer.cli.progress import watched
from viewer.errors import SceneError, unknown
from viewer.export.output import check_output
from viewer.export.pictures import save_png
from viewer.files import unused_path
from viewer.hardware import context
from viewer.jit.threads import CORES
from viewer.limits import MAX_IMAGE_SIDE
from viewer.methods import registry
from viewer.rendering import make_request
from viewer.scene import values

DEFAULT_SCENE = "knot:100000"
DEFAULT_CHART = "sweep.png"


def add_arguments(parser: Parser) -> None:
    forms = ("[SCENE ...]", "--growth [SCENE ...]", "--sweep [AXES]")
    parser.usage = "\n       ".join(f"%(prog)s {form} [flags]" for form in forms)
    about = f"{flags.SCENE_HELP} (default: {DEFAULT_SCENE})"
    parser.add_argument("scenes", nargs="*", metavar="SCENE", help=about)
    parser.add_argument(
        "--method",
        dest="methods",
        action="extend",
        default=[],
        type=lambda text: text.split(","),
        metavar="NAME,...",
        help="measure only these; may be repeated (default: all)",
    )
    parser.add_argument("--method-file", metavar="FILE.py", help="a method of your own")
    flags.add_size(parser, SIZE)
    parser.set_defaults(size=None)  # --growth has another
    parser.add_argument(
        "--runs",
        type=whole_number(1, 100),
        metavar="N",
        help=f"measure N times, and give medians (default: 1; {growth.RUNS} with --growth)",
    )
    parser.add_argument(
        "--growth",
        action="store_true",
        help="set each scene beside one of ten times its size, in processor time at {}x{} "
        "(default scenes: {})".format(*growth.SIZE, " ".join(growth.SCENES)),
    )
    parser.add_argument(
        "--frames",
        type=whole_number(1, 10_000),
        metavar="N",
        help=f"how many to time (default: {FRAMES}; {sweep.FRAMES} in a sweep)",
    )
    defaults = f"default: {TIME_LIMIT:g}; {sweep.TIME_LIMIT:g} in a sweep"
    flags.add_timeout(parser, f"a longer frame is reported as too slow ({defaults})")
    parser.add_argument(
        "--sweep",
        nargs="?",
        const=",".join(AXES),
        type=lambda text: [values.choice("axis", name, list(AXES)) for name in text.split(",")],
        metavar="AXES",
        help=f"vary these on built-in scenes, and draw curves (default: {','.join(AXES)})",
    )
    parser.add_argument("--out", metavar="FILE.png", help=f"the curves (default: {DEFAULT_CHART})")
    form = parser.add_mutually_exclusive_group()
    flags.add_json(form)
    form.add_argument("--csv", action="store_true", help="report as CSV")
    flags.add_view(parser)


def run(arguments: Namespace) -> int:
    arguments.size = arguments.size or (growth.SIZE if arguments.growth else SIZE)
    _check(arguments)
    overrides = Overrides(arguments, arguments.size[0] / arguments.size[1])
    report: dict[str, Any] = {}
    with watched(advises=False) as batch:
        subjects = _contestants(arguments, overrides.options)
        overrides.options = {}
        machine = _machine()
        if arguments.sweep:
            out = report["out"] = str(arguments.out or unused_path(DEFAULT_CHART))
            check_output(out, (".png",))
            points = _sweep(arguments, overrides, subjects, batch)
            about = "{}x{} unless varied; ".format(*arguments.size) + _machine_text(machine)
            save_png(out, as_chart(points, about), batch)
            text = as_table([point.result for point in points])
            records = [{"axis": axis, "value": x, **asdict(result)} for axis, x, result in points]
        elif arguments.growth:
            growths = _growth(arguments, overrides, subjects, batch)
            text, records = as_growth_table(growths), list(map(asdict, growths))
        else:
            results = _scenes(arguments, overrides, subjects, batch)
            text, records = as_table(results), list(map(asdict, results))
    if arguments.json:
        print_json({"machine": machine, "results": records, **report})
    elif arguments.csv:
        print(as_csv(records), end="")
    else:
        print(f"{_machine_text(machine)}\n\n{text}")
    if arguments.sweep:
        say(f"wrote the curves to {report['out']}")
    return 0


def _check(arguments: Namespace) -> None:
    if not arguments.sweep:
        if arguments.out is not None:
            raise SceneError("--out is for the curves of --sweep; a report goes to standard output")
        return
    if arguments.growth or arguments.runs:
        raise SceneError("--sweep takes neither --growth nor --runs")
    if arguments.scenes:
        raise SceneError("--sweep makes its own scenes, so it takes no SCENE")
    for name in flags.CAMERA_FIELDS:
        if name in arguments and name != "orthographic":
            raise SceneError(f"--sweep places its own cameras, so it takes no --{name}")
    largest = int(MAX_IMAGE_SIDE / max(AXES["resolution"].settings))
    if "resolution" in arguments.sweep and max(arguments.size) > largest:
        raise SceneError(f"a sweep of resolution enlarges --size, so a side is at most {largest}")


def _contestants(arguments: Namespace, options: dict[str, str]) -> list[Subject]:
    """Each option goes to every method that has one of that name."""
    methods = [registry.find(name.strip()) for name in dict.fromkeys(arguments.methods)]
    if arguments.method_file is not None:
        methods.append(user_method(arguments.method_file))
    methods = methods or [registry.find(name) for name in registry.names()]
    known = dict.fromkeys(option.name for method in methods for option in method.options)
    for name in options:
        if name not in known:
            raise SceneError(f"for the chosen methods: {unknown('option', name, known)}")
    subjects = []
    for method in methods:
        texts = {o.name: options[o.name] for o in method.options if o.name in options}
        subjects.append(Subject(method, option_values(method, texts)))
    return subjects


def _workload(
    source: str, frames: int, arguments: Namespace, overrides: Overrides, subjects: list[Subject]
) -> Workload:
    scene = open_scene(source, overrides)
    as_placed = "eye" in overrides.camera
    cameras = orbit(scene, arguments.size, arguments.frames or frames, closer=not as_placed)
    for method, options in subjects:
        report_ignored(make_request(scene, method=method, options=options))
    return Workload(scene, cameras, arguments.size, arguments.timeout or TIME_LIMIT)


def _scenes(
    arguments: Namespace, overrides: Overrides, subjects: list[Subject], batch: Batch
) -> list[Result]:
    sources = arguments.scenes or [DEFAULT_SCENE]  # all open first, in case one does not
    workloads = [_workload(name, FRAMES, arguments, overrides, subjects) for name in sources]
    runs: list[list[Result]] = [[] for _ in range(arguments.runs or 1)]

    def announce(scene: str, method: str) -> None:
        done = sum(not result.is_peer for results in runs for result in results)
        batch.reached(f"{scene}: {method}", done, len(runs) * len(workloads) * len(subjects))

    for results, workload in product(runs, workloads):
        for result in benchmark(workload, subjects, batch, partial(announce, workload.scene.name)):
            results.append(result)
    return list(map(median_of, zip(*runs)))


def _growth(
    arguments: Namespace, overrides: Overrides, subjects: list[Subject], batch: Batch
) -> list[growth.Growth]:
    def workload(name: str) -> Workload:
        return _workload(name, growth.FRAMES, arguments, overrides, subjects)

    names = [(name, growth.enlarged(name)) for name in arguments.scenes or growth.SCENES]
    pairs = [(workload(small), workload(large)) for small, large in names]
    return list(growth.growths(pairs, subjects, arguments.runs or growth.RUNS, batch))


def _sweep(
    arguments: Namespace, overrides: Overrides, subjects: list[Subject], batch: Batch
) -> list[Point]:
    plan = Sweep(
        list(dict.fromkeys(arguments.sweep)),
        arguments.size,
        arguments.frames or sweep.FRAMES,
        arguments.timeout or sweep.TIME_LIMIT,
        overrides.adjust,
    )
    return list(plan.points(subjects, batch))


def _machine() -> dict[str, Any]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "cores": CORES,
        "python": platform.python_version(),
        "renderer": context.driver().renderer,
    }


def _machine_text(machine: dict[str, Any]) -> str:
    return "{system}, cores: {cores}, driver: {renderer}".format(**machine)
