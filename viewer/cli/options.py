"""Methods' options on the command line, as `--option key=centre` or as `--key centre`."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from viewer.cli.parser import Parser
from viewer.errors import SceneError, unknown
from viewer.methods import registry
from viewer.pipeline.method import Method
from viewer.scene.options import Option

_SWITCH_WORDS = {"true": True, "on": True, "yes": True, "1": True}
_SWITCH_WORDS |= {"false": False, "off": False, "no": False, "0": False}


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise SceneError(f"expected NAME=VALUE, not {text!r}")
    return name.replace("-", "_"), value


def add_option_flags(parser: Parser) -> None:
    """This imports every method. A name that is already a flag is left to `--option`."""
    group = parser.add_argument_group("methods' options; `hsr-viewer list methods` explains them")
    for name, owners in _owners().items():
        word = name.replace("_", "-")
        if f"--{word}" in parser.flags or f"--no-{word}" in parser.flags:
            continue
        about = f"for {', '.join(owners)}"
        if all(isinstance(option.default, bool) for option in owners.values()):
            for flag, text, told in ((f"--{word}", "true", about), (f"--no-{word}", "false", None)):
                group.add_argument(
                    flag, dest="options", action="append_const", const=(name, text), help=told
                )
        else:
            group.add_argument(
                f"--{word}",
                dest="options",
                action="append",
                type=partial(_named, name),
                metavar="VALUE",
                help=about,
            )


def option_values(method: Method, texts: Mapping[str, str]) -> dict[str, Any]:
    """The options that were typed, checked and in the types that the method declares."""
    known = {option.name: option for option in method.options}
    for name in texts:
        if name not in known:
            owners = ", ".join(_owners().get(name, ()))
            raise SceneError(
                f"{method.name} has no option {name!r}; choose a --method that has: {owners}"
                if owners
                else f"{method.name}: {unknown('option', name, known)}"
            )
    return {name: known[name].checked(_typed(known[name], text)) for name, text in texts.items()}


def allowed_values(option: Option) -> str:
    if isinstance(option.default, bool):
        return "true|false"
    return "|".join(option.choices) or "{:.10g}..{:.10g}".format(*option.limits)


def _named(name: str, text: str) -> tuple[str, str]:
    return name, text


def _typed(option: Option, text: str) -> object:
    """Text that is not of the option's type is left for the option to refuse."""
    if isinstance(option.default, bool):
        return _SWITCH_WORDS.get(text.lower(), text)
    if not option.choices:
        with suppress(ValueError):
            return float(text)
    return text


def _owners() -> dict[str, dict[str, Option]]:
    owners: dict[str, dict[str, Option]] = {}
    for method in map(registry.find, registry.names()):
        for option in method.options:
            owners.setdefault(option.name, {})[method.name] = option
    return owners
