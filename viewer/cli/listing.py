"""`hsr-viewer list`: the methods with their options, the gallery and the lessons."""

import textwrap
from argparse import Namespace
from typing import Any

from viewer.cli import flags
from viewer.cli.console import print_json
from viewer.cli.options import allowed_values
from viewer.cli.parser import Parser
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.scene import gallery
from viewer.scene.loading import lessons, load
from viewer.scene.options import Option

TOPICS = ("methods", "scenes", "lessons")
_INDENT, _WIDTH = 25, 100


def add_arguments(parser: Parser) -> None:
    parser.add_argument("topic", nargs="?", choices=TOPICS, help="list only these")
    flags.add_json(parser)


def run(arguments: Namespace) -> int:
    topics = [arguments.topic] if arguments.topic else TOPICS
    if arguments.json:
        reports = {"methods": _methods, "scenes": _scenes, "lessons": _lessons}
        print_json({topic: reports[topic]() for topic in topics})
        return 0
    sections = {}
    if "methods" in topics:
        for family, names in registry.FAMILIES.items():
            sections[f"Methods: {family}"] = [_method_text(registry.find(name)) for name in names]
    if "scenes" in topics:
        sections["Scenes"] = [_item(scene["name"], scene["summary"]) for scene in _scenes()]
    if "lessons" in topics:
        sections["Lessons"] = [_item(lesson["name"], lesson["title"]) for lesson in _lessons()]
    print("\n\n".join("\n".join([title, *items]) for title, items in sections.items() if items))
    return 0


def _methods() -> list[dict[str, Any]]:
    return [
        {
            "name": method.name,
            "title": method.title,
            "family": family,
            "summary": method.summary,
            "exact": method.exact,
            "options": [_option(option) for option in method.options],
            "counters": dict(method.counters),
            "ignores": dict(method.ignores),
        }
        for family, names in registry.FAMILIES.items()
        for method in map(registry.find, names)
    ]


def _option(option: Option) -> dict[str, Any]:
    report: dict[str, Any] = {
        "name": option.name,
        "default": option.default,
        "summary": option.summary,
    }
    if option.choices:
        report["choices"] = option.choices
    elif not isinstance(option.default, bool):
        report["limits"] = option.limits
    return report


def _scenes() -> list[dict[str, Any]]:
    return [{"name": name, "summary": gallery.summary(name)} for name in gallery.ALL_SCENES]


def _lessons() -> list[dict[str, Any]]:
    setups = {name: load(path).setup for name, path in lessons().items()}
    return [
        {"name": name, "title": setup.lesson.title if setup.lesson else setup.caption}
        for name, setup in setups.items()
    ]


def _method_text(method: Method) -> str:
    lines = [_item(method.name, method.summary)]
    for option in method.options:
        text = f"{option.name}={allowed_values(option)} (default: {str(option.default).lower()})."
        lines.append(_item("", f"{text} {option.summary}", _INDENT + 2, hanging=2))
    return "\n".join(lines)


def _item(name: str, text: str, indent: int = _INDENT, hanging: int = 0) -> str:
    return textwrap.fill(
        text or "-",
        _WIDTH,
        initial_indent=f"  {name}  ".ljust(indent),
        subsequent_indent=" " * (indent + hanging),
        break_on_hyphens=False,
    )
