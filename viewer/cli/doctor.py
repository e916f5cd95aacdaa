"""`hsr-viewer doctor`: what is installed, whether it works, and how to mend it."""

import platform
import sys
from argparse import Namespace
from importlib import import_module, metadata
from pathlib import Path
from typing import Any, NamedTuple

from viewer.analysis import difference
from viewer.analysis.precompile import compile_everything
from viewer.cli import flags
from viewer.cli.console import PROGRAM, print_json, say, table
from viewer.cli.parser import Parser
from viewer.errors import OpenGLError
from viewer.hardware import context
from viewer.jit.threads import CORES
from viewer.rendering import render
from viewer.scene import gallery
from viewer.text import counted

OK, NOTE, PROBLEM = "ok", "note", "problem"
_PACKAGES = ("numpy", "numba", "PyOpenGL", "glfw", "pillow", "pyrr", "mapbox-earcut", "tomli-w")
_IMGUI_PACKAGES = {"imgui-bundle": "imgui_bundle", "imgui": "imgui"}  # as the window prefers
_INSTALL = f"Run: {sys.executable} -m pip install"


class Finding(NamedTuple):
    name: str
    status: str
    detail: str
    remedy: str = ""


def add_arguments(parser: Parser) -> None:
    flags.add_json(parser)
    parser.add_argument(
        "--compile", action="store_true", help="compile every method now, not when it is first used"
    )


def run(arguments: Namespace) -> int:
    if arguments.compile:
        for part in compile_everything():
            say(f"{part}: compiled")
    findings = [check() for check in (_python, _packages, _imgui, _opengl, _display, _cache)]
    healthy = all(finding.status != PROBLEM for finding in findings)
    if arguments.json:
        print_json({"ok": healthy, "checks": [finding._asdict() for finding in findings]})
    else:
        rows = []
        for name, status, detail, remedy in findings:
            rows += [(status, name, detail), *(("", "", line) for line in remedy.splitlines())]
        print(table(rows))
    return 0 if healthy else 1


def installed_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _python() -> Finding:
    system = f"{platform.system()} {platform.machine()}, {counted(CORES, 'core')}"
    return Finding("Python", OK, f"{platform.python_version()} on {system}")


def _packages() -> Finding:
    versions = {name: installed_version(name) for name in (PROGRAM, *_PACKAGES, "embreex")}
    if missing := [name for name in _PACKAGES if versions[name] is None]:
        detail = f"missing: {', '.join(missing)}"
        return Finding("Packages", PROBLEM, detail, f"{_INSTALL} {' '.join(missing)}")
    return Finding("Packages", OK, ", ".join(f"{name} {v}" for name, v in versions.items() if v))


def _imgui() -> Finding:
    causes = []
    for package, module in _IMGUI_PACKAGES.items():
        if version := installed_version(package):
            try:
                import_module(module)
            except Exception as error:  # a binary that does not suit this system fails in any way
                causes.append(f"{package} {version} does not load: {error}")
            else:
                return Finding("ImGui", OK, f"{package} {version}")
    detail = "; ".join(causes) or "neither imgui nor imgui-bundle is installed"
    return Finding("ImGui", PROBLEM, detail, f"The window needs one. {_INSTALL} imgui-bundle")


def _opengl() -> Finding:
    try:
        driver = context.driver()
        frame = render(gallery.build("convex"), method="gl", size=(32, 32))
    except OpenGLError as error:
        cause, _, remedy = str(error).partition("\n")
        return Finding("OpenGL", PROBLEM, cause, remedy or context.remedy())
    detail = f"{driver.version} on {driver.renderer}, through {driver.context}"
    given = (f"{buffer} for {asked}" for asked, buffer in driver.depth_buffers.items())
    detail += f"; depth is {', '.join(given)}"
    if frame.face[16, 16] < 0:
        return Finding("OpenGL", PROBLEM, f"{detail}, draws nothing", context.remedy())
    if not driver.float_depth:
        return Finding("OpenGL", NOTE, detail, "It has no float depth, so --depth-bits 32 fails.")
    if not driver.clip_control:
        return Finding(
            "OpenGL", NOTE, detail, "It has no glClipControl, so --reversed-z gains no precision."
        )
    return Finding("OpenGL", OK, detail)


def _display() -> Finding:
    try:
        glfw = context.start_glfw()
    except Exception as error:  # GLFW's own errors, or its library's failure to load
        remedy = (
            "The window needs a desktop, or `ssh -X`. On Linux, every command works without one."
        )
        return Finding("Compositor", NOTE, f"none ({context.cause_of(error)})", remedy)
    try:
        glfw.window_hint(glfw.VISIBLE, False)
        glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, context.BASELINE[0])
        glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, context.BASELINE[1])
        glfw.destroy_window(glfw.create_window(1, 1, "", None, None))
    except glfw.GLFWError as error:
        detail = f"no OpenGL window opens ({context.cause_of(error)})"
        return Finding("Compositor", PROBLEM, detail, context.remedy())
    return Finding("Compositor", OK, "a window with OpenGL opens")


def _cache() -> Finding:
    kernel: Any = difference._classify  # any kernel will do: all are cached alike
    if kernel.stats.cache_path is None:
        remedy = "Set NUMBA_CACHE_DIR to a folder that you can write."
        return Finding("Kernel cache", NOTE, "none, so every run compiles anew", remedy)
    # Each source folder has a cache: inside it, or else beside the others under a like name.
    folder = Path(kernel.stats.cache_path)
    root = folder.parents[1] if folder.name == "__pycache__" else folder.parent
    count = sum(1 for _ in root.rglob("*.nbi"))
    return Finding("Kernel cache", OK, f"under {root}; kernels compiled so far: {count}")
