"""What `doctor` tries. Each trial has a new process, as the window has: what was imported first
matters, and a broken library may crash. So this file imports no library until a trial needs it."""

import json
import subprocess
import sys
from importlib import import_module, metadata
from pathlib import Path
from typing import Any, NamedTuple

from viewer.errors import OpenGLError
from viewer.hardware import context

OK, NOTE, PROBLEM = "ok", "note", "problem"
_PATIENCE = 600  # seconds: a trial may have to compile
_ANSWER = "finding: "  # libraries print too
_CHILD = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from viewer.cli.trials import answer; answer(*sys.argv[2:])"
)


class Finding(NamedTuple):
    name: str
    status: str
    detail: str
    remedy: str = ""


def attempt(name: str, remedy: str, trial: str, *arguments: str) -> Finding:
    """Run the function `trial` of this file. `remedy` is for a failure that it did not foresee."""
    command = [sys.executable, "-c", _CHILD, json.dumps(list(map(str, sys.path))), trial]
    try:
        child = subprocess.run(
            [*command, *arguments], input=b"", capture_output=True, timeout=_PATIENCE
        )
    except subprocess.TimeoutExpired:
        return Finding(name, PROBLEM, f"no answer in {_PATIENCE} seconds", remedy)
    _, answered, rest = child.stdout.decode(errors="replace").rpartition(_ANSWER)
    if not answered or child.returncode:
        return Finding(name, PROBLEM, f"Python crashed, with status {child.returncode}", remedy)
    status, detail, own_remedy = json.loads(rest.splitlines()[0])
    return Finding(name, status, detail, own_remedy or remedy * (status == PROBLEM))


def answer(trial: str, *arguments: str) -> None:
    try:
        outcome = globals()[trial](*arguments)
    except OpenGLError as error:
        cause, _, remedy = str(error).partition("\n")
        outcome = PROBLEM, cause, remedy
    except Exception as error:  # a binary that does not suit this system fails in any way
        outcome = PROBLEM, context.cause_of(error), ""
    print(_ANSWER + json.dumps(outcome), flush=True)


def installed_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


Outcome = tuple[str, str, str]  # status, detail and remedy


def imports(*modules: str) -> Outcome:
    for module in modules:
        import_module(module)
    return OK, "", ""


def imgui() -> Outcome:
    module = import_module("viewer.app.gui.backend").imgui.__name__
    package = "imgui-bundle" if module.startswith("imgui_bundle") else "imgui"
    return OK, f"{package} {installed_version(package)}", ""


def opengl() -> Outcome:
    from viewer.rendering import render
    from viewer.scene import gallery

    driver = context.driver()
    frame = render(gallery.build("convex"), method="gl", size=(32, 32))
    detail = f"{driver.version} on {driver.renderer}, through {driver.context}"
    given = (f"{buffer} for {asked}" for asked, buffer in driver.depth_buffers.items())
    detail += f"; depth is {', '.join(given)}"
    if frame.face[16, 16] < 0:
        return PROBLEM, f"{detail}, draws nothing", ""
    if not driver.float_depth:
        return NOTE, detail, "It has no float depth, so --depth-bits 32 fails."
    if not driver.clip_control:
        return NOTE, detail, "It has no glClipControl, so --reversed-z gains no precision."
    return OK, detail, ""


def window() -> Outcome:
    from viewer.app.placement import is_wayland
    from viewer.app.window import draw_unseen

    try:
        glfw = context.start_glfw()
    except Exception as error:  # GLFW's own errors, or its library's failure to load
        remedy = (
            "The window needs a desktop, or `ssh -X`. On Linux, every command works without one."
        )
        return NOTE, f"none ({context.cause_of(error)})", remedy
    detail = "the window opens and draws" + ", on Wayland" * is_wayland(glfw)
    draw_unseen()
    return OK, detail, ""


def cache() -> Outcome:
    from viewer.analysis import difference

    kernel: Any = difference._classify  # any kernel will do: all are cached alike
    if kernel.stats.cache_path is None:
        remedy = "Set NUMBA_CACHE_DIR to a folder that you can write."
        return NOTE, "none, so every run compiles anew", remedy
    # Each source folder has a cache: inside it, or else beside the others under a like name.
    folder = Path(kernel.stats.cache_path)
    root = folder.parents[1] if folder.name == "__pycache__" else folder.parent
    count = sum(1 for _ in root.rglob("*.nbi"))
    return OK, f"under {root}; kernels compiled so far: {count}", ""
