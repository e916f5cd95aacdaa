"""`hsr-viewer doctor`: what is installed, whether it works, and how to mend it.

It must run when any library is broken, so it leaves them all to `trials`.
"""

import platform
import sys
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

from viewer.cli.console import PROGRAM, print_json, say, table
from viewer.cli.parser import Parser
from viewer.cli.trials import NOTE, OK, PROBLEM, Finding, attempt, installed_version
from viewer.hardware import context
from viewer.jit.threads import CORES
<<<<<<< HEAD
from viewer.text import counted

# Each package, with a module that loads its binaries. A package comes after those that it imports.
PACKAGES = {
    "numpy": "numpy",
    "llvmlite": "llvmlite.binding",
    "numba": "numba",
    "PyOpenGL": "OpenGL",
    "glfw": "glfw",
    "pillow": "PIL._imagingft",
    "pyrr": "pyrr",
    "mapbox-earcut": "mapbox_earcut",
    "tomli-w": "tomli_w",
}
=======
from viewer.rendering import render
from viewer.scene import gallery
from viewer.scene.formats.extras import EXTRAS, Extra
from viewer.text import counted

OK, NOTE, PROBLEM = "ok", "note", "problem"
_PACKAGES = (
    "numpy",
    "numba",
    "PyOpenGL",
    "glfw",
    "pillow",
    "pyrr",
    "mapbox-earcut",
    "tomli-w",
    "reportlab",
)
_IMGUI_PACKAGES = {"imgui-bundle": "imgui_bundle", "imgui": "imgui"}  # as the window prefers
>>>>>>> main
_INSTALL = f"Run: {sys.executable} -m pip install"


def add_arguments(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="report as JSON")
    parser.add_argument(
        "--compile", action="store_true", help="compile every method now, not when it is first used"
    )


def run(arguments: Namespace) -> int:
    packages = _packages()
    if arguments.compile and packages.status == OK:
        from viewer.analysis.precompile import compile_everything

        for part in compile_everything():
            say(f"{part}: compiled")
<<<<<<< HEAD
    findings = [_python(), packages, *_parts(packages)]
=======
    findings = [check() for check in (_python, _packages, _imgui, _opengl, _display, _cache)]
    findings += map(_extra, EXTRAS)
>>>>>>> main
    healthy = all(finding.status != PROBLEM for finding in findings)
    if arguments.json:
        print_json({"ok": healthy, "checks": [finding._asdict() for finding in findings]})
    else:
        rows = []
        for name, status, detail, remedy in findings:
            rows += [(status, name, detail), *(("", "", line) for line in remedy.splitlines())]
        print(table(rows))
    return 0 if healthy else 1


def _python() -> Finding:
    system = f"{platform.system()} {platform.machine()}, {counted(CORES, 'core')}"
    return Finding("Python", OK, f"{platform.python_version()} on {system}")


def _packages() -> Finding:
    versions = {name: installed_version(name) for name in (PROGRAM, *PACKAGES, "embreex")}
    if missing := [name for name in PACKAGES if versions[name] is None]:
        detail = f"missing: {', '.join(missing)}"
        return Finding("Packages", PROBLEM, detail, f"{_INSTALL} {' '.join(missing)}")
    together = attempt("Packages", "", "imports", *PACKAGES.values())
    if together.status == OK:
        return together._replace(detail=", ".join(f"{n} {v}" for n, v in versions.items() if v))
    for name, module in PACKAGES.items():
        if (alone := attempt("Packages", _reinstall(name), "imports", module)).status != OK:
            return alone._replace(detail=f"{name} {versions[name]} does not load: {alone.detail}")
    return together._replace(remedy="Install the viewer again, in a new virtual environment.")


def _parts(packages: Finding) -> list[Finding]:
    imgui = "imgui" if find_spec("imgui") and not find_spec("imgui_bundle") else "imgui-bundle"
    trials = [
        ("ImGui", _reinstall(imgui), "imgui"),
        ("OpenGL", context.remedy(), "opengl"),
        ("Compositor", context.remedy(), "window"),
        ("Kernel cache", _reinstall("numba"), "cache"),
    ]
    if packages.status != OK:
        return [Finding(name, NOTE, "not tried until the packages load") for name, *_ in trials]
    findings = {"ImGui": attempt(*trials[0])}
    if findings["ImGui"].status != OK:
        findings["Compositor"] = Finding("Compositor", NOTE, "not tried until ImGui loads")
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda trial: findings.get(trial[0]) or attempt(*trial), trials))


<<<<<<< HEAD
def _reinstall(package: str) -> str:
    """The same release, as the newest may not suit the other packages or this system."""
    version = installed_version(package)
    line = f"{_INSTALL} {package}"
    if version:
        line = f"{_INSTALL} --force-reinstall --no-deps {package}=={version}"
    if sys.platform == "win32":
        return (
            "Install the Microsoft Visual C++ Redistributable (x64), which has MSVCP140.dll.\n"
            f"If that does not help: {line}"
        )
    return line
=======
def _extra(extra: Extra) -> Finding:
    name = f"Extra '{extra.name}'"
    if not extra.is_installed():
        detail = f"not installed, so {extra.formats} files do not open"
        return Finding(name, NOTE, detail, f"Run: {extra.install_line}")
    try:
        import_module(extra.module)
    except Exception as error:  # a binary that does not suit this system fails in any way
        remedy = f"{_INSTALL} --force-reinstall {extra.package}"
        return Finding(name, PROBLEM, f"{extra.package} does not load: {error}", remedy)
    version = installed_version(extra.package)
    return Finding(name, OK, f"{extra.package} {version} opens {extra.formats}")


def _opengl() -> Finding:
    try:
        driver = context.driver()
        frame = render(gallery.build("convex"), method="gl", size=(32, 32))
    except OpenGLError as error:
        cause, _, remedy = str(error).partition("\n")
        return Finding("OpenGL", PROBLEM, cause, remedy or context.remedy())
    detail = f"{driver.version} on {driver.renderer}, through {driver.context}"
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
        return Finding("Display", NOTE, f"none ({context.cause_of(error)})", remedy)
    try:
        glfw.window_hint(glfw.VISIBLE, False)
        glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, context.BASELINE[0])
        glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, context.BASELINE[1])
        glfw.destroy_window(glfw.create_window(1, 1, "", None, None))
    except glfw.GLFWError as error:
        detail = f"no OpenGL window opens ({context.cause_of(error)})"
        return Finding("Display", PROBLEM, detail, context.remedy())
    return Finding("Display", OK, "a window with OpenGL opens")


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
>>>>>>> main
