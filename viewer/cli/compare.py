"""`hsr-viewer compare`: judge OpenGL beside one method, or every method on one view."""

import shlex
from argparse import Namespace
from typing import Any

from viewer.analysis.survey import COLUMNS, TIME_LIMIT, Entry, survey
from viewer.analysis.verdict.findings import Finding
from viewer.analysis.verdict.summary import beside_opengl
from viewer.cli import flags
from viewer.cli.console import print_json, table
from viewer.cli.overrides import request_from
from viewer.cli.parser import Parser
from viewer.cli.progress import watched
from viewer.cli.remedy_flags import remedy_flags
from viewer.cli.reports import frame_report, request_report, view_report
from viewer.errors import SceneError
from viewer.export import pictures
from viewer.export.output import check_output
from viewer.hardware import context
from viewer.methods import registry
from viewer.pipeline.request import Request
from viewer.text import printable


def add_arguments(parser: Parser) -> None:
    parser.usage = "%(prog)s SCENE [--out FILE.png] [flags]"
    parser.add_argument("scene", metavar="SCENE", help=flags.SCENE_HELP)
    parser.add_argument("--out", metavar="FILE.png", help="also write the labelled pictures")
    parser.add_argument("--all", action="store_true", help="every method, in one table and sheet")
    parser.add_argument("--strict", action="store_true", help="exit with 1 if any pixel is wrong")
    flags.add_timeout(parser, f"with --all, the longest frame (default: {TIME_LIMIT:g})")
    flags.add_method(parser)
    flags.add_size(parser)
    flags.add_steps(parser)
    flags.add_json(parser)
    flags.add_view(parser)


def run(arguments: Namespace) -> int:
    if arguments.all and arguments.steps is not None:
        raise SceneError("--steps does not go with --all, as each method's steps are its own")
    if arguments.timeout is not None and not arguments.all:
        raise SceneError("--timeout goes only with --all")
    if arguments.out is not None:
        check_output(arguments.out, (".png",))
    report, text = (_compare_all if arguments.all else _compare_one)(arguments)
    if arguments.json:
        print_json({**report, "out": arguments.out})
    else:
        print(text)
        if arguments.out is not None:
            print(printable(f"Wrote {arguments.out}."))
    is_wrong = report.get("findings") or any(
        row["wrong_pixels"] for row in report.get("results", ())
    )
    return int(arguments.strict and bool(is_wrong))


def _compare_one(arguments: Namespace) -> tuple[dict[str, Any], str]:
    with watched() as batch:
        request = request_from(arguments, with_opengl=True)
        renderer = context.driver().renderer
        if arguments.out is None:
            found = beside_opengl(request, batch)
        else:
            found = pictures.write_comparison(arguments.out, request, batch)
        found = found.with_remedies(batch)
    assert found.difference  # OpenGL has a counterpart for every method
    wrong = [judgement.wrong if judgement else None for judgement in found.judgements]
    findings = [_finding_report(finding, arguments) for finding in found.findings]
    report = {
        **request_report(request),
        **frame_report(found.pictures[1].frame),
        "renderer": renderer,
        "depth_buffer": _depth_buffer_report(request),
        "agree": found.difference.agree,
        "pixels": found.difference.counts,
        "verdict": found.text,
        "wrong_pixels": dict(zip(("gl", request.method.name), wrong)),
        "findings": findings,
        "driver_notes": [note.text for note in found.driver_notes],
    }
    heading = "{} at {}x{}: ".format(request.scene.name, *request.size)
    heading += f"{request.method.name} against OpenGL on {renderer}"
    heading += f", with {context.depth_buffer(request.state.depth_bits)} depth"
    lines = [heading, found.text]
    for note in found.driver_notes:
        lines += ["", note.text]
    for title, _, finding in found.entries:
        lines += ["", title, f"  {finding.message}", f"  {finding.remedy_text}"]
        if finding.remedy:
            lines.append(f"  Add: {shlex.join(remedy_flags(finding.remedy.change, arguments))}")
    return report, "\n".join(map(printable, lines))


def _depth_buffer_report(request: Request) -> dict[str, Any]:
    given = context.depth_buffer(request.state.depth_bits)
    return {"bits": given.bits, "float": given.is_float}


def _finding_report(finding: Finding, arguments: Namespace) -> dict[str, Any]:
    remedy = finding.remedy
    return {
        "method": finding.method,
        "cause": finding.cause,
        "pixels": finding.pixels,
        "message": finding.message,
        "remedy": remedy_flags(remedy.change, arguments) if remedy else [],
        "pixels_left": remedy.left if remedy else None,
    }


def _compare_all(arguments: Namespace) -> tuple[dict[str, Any], str]:
    seconds = arguments.timeout or TIME_LIMIT
    with watched() as batch:
        request = request_from(arguments, with_opengl=True)
        context.driver()  # with no OpenGL there is nothing to compare with
        if arguments.out is None:
            names = registry.names_with(request.method)
            entries = [entry.figures_only() for entry in survey(request, names, batch, seconds)]
        else:
            entries = pictures.write_sheet(arguments.out, request, batch, seconds)
    rows = [entry.cells()[: 2 if entry.failure else None] for entry in entries]
    report = {
        **view_report(request),
        "depth_buffer": _depth_buffer_report(request),
        "results": [_entry_report(entry) for entry in entries],
    }
    return report, table([COLUMNS, *rows], right=range(1, len(COLUMNS)))


def _entry_report(entry: Entry) -> dict[str, Any]:
    return {
        "method": entry.method,
        "frame_seconds": entry.time,
        "memory_bytes": entry.memory,
        "work": entry.work,
        "wrong_pixels": entry.wrong,
        "failure": entry.failure or None,
    }
