"""List what a program can rely on, a line each, by the public interface alone.

At a release, `python -m tests.released >> tests/fixtures/released.txt` adds what is new to the
promise. No line is ever taken out.
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import viewer
from viewer.cli.main import main

PROMISE = Path(__file__).parent / "fixtures" / "released.txt"
SMALL = "piercing --size 16x12"
TIMED = "--size 16x12 --frames 1 --method zbuffer"
REPORTS = {
    "render png": f"render {SMALL} --out a.png",
    "render npz": f"render {SMALL} --out a.npz",
    "render svg": f"render {SMALL} --method bsp --out a.svg",
    "render gif": f"render {SMALL} --frames 2 --out a.gif",
    "compare": f"compare {SMALL}",
    "compare all": f"compare {SMALL} --all",
    "bench": f"bench piercing {TIMED}",
    "bench sweep": f"bench --sweep resolution {TIMED}",
    "check starter": "check --starter mine.py",
    "check": "check mine.py",
    "list": "list",
    "doctor": "doctor",
}


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        main(line.split())
    return output.getvalue()


def parameters(name, function):
    for place, item in enumerate(inspect.signature(function).parameters.values()):
        by_place = place if item.kind == item.POSITIONAL_OR_KEYWORD else item.kind.description
        default = "" if item.default is item.empty else f" = {item.default!r}"
        yield f"{name}({by_place}: {item.name}{default})"


def python_interface():
    yield from (f"viewer.{name}" for name in viewer.__all__)
    for name in viewer.__all__:
        item = getattr(viewer, name)
        if inspect.isfunction(item) or item in (viewer.Camera, viewer.State):
            yield from parameters(name, item)
        elif issubclass(item, Exception):
            yield from (f"{name} is a {base.__name__}" for base in item.__mro__[1:-2])
    yield from parameters("Scene.from_arrays", viewer.Scene.from_arrays)
    scene = viewer.load("piercing")
    for item, names in (
        (scene, "triangles notes"),
        (viewer.render(scene, size=(4, 4)), "color depth face counters steps _repr_png_"),
        (viewer.hidden_lines(scene), "visible hidden"),
    ):
        yield from (f"{type(item).__name__}.{n}" for n in names.split() if hasattr(item, n))
    for method in viewer.methods():
        counters = viewer.render(scene, method=method, size=(16, 12)).counters
        yield from (f"{method} counts {name}" for name in counters)


def flags():
    commands = re.findall(r"^  (\w+)  ", printed("--help").split("commands,")[1], re.MULTILINE)
    for command in ("", *(name for name in commands if name.islower())):
        for entry in re.findall(r"^  (-\S.*?)(?:  |$)", printed(f"{command} --help"), re.MULTILINE):
            for flag in re.findall(r"(?:^|, )(--?[\w-]+)", entry):
                yield f"hsr-viewer {command} {flag}".replace("  ", " ")
                for choices in re.findall(r"\{(.*?)\}", entry):
                    yield from (f"{flag} takes {choice}" for choice in choices.split(","))


def names_and_options():
    listing = json.loads(printed("list --json"))
    for kind, items in listing.items():
        yield from (f"{kind} hold {item['name']}" for item in items)
    for method in listing["methods"]:
        for option in method["options"]:
            name = f"{method['name']} option {option['name']}"
            yield f"{name} = {option['default']!r}"
            yield from (f"{name} takes {choice}" for choice in option.get("choices") or ())


def keys(path, value):
    if isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)


def doctors_checks():
    yield from (
        f"doctor checks {c['name']}" for c in json.loads(printed("doctor --json"))["checks"]
    )


def json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, line in REPORTS.items():
            yield from keys(f"{name} --json ", json.loads(printed(f"{line} --json")))


def interface():
    return {*python_interface(), *flags(), *names_and_options(), *doctors_checks(), *json_keys()}


def promised():
    return set(PROMISE.read_text("utf-8").splitlines())


if __name__ == "__main__":
    print(*sorted(interface() - promised()), sep="\n")
