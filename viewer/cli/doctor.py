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
from viewer.scene.formats.extras import EXTRAS, Extra
from viewer.text import counted

# Each package, with a module that loads its binaries. A package comes after those that it imports.
PACKAGES = {
    "numpy": "numpy",
    "llvmlite": "llvmlite.binding",
    "numba": "numba",
    "PyOpenGL": "OpenGL",
    "glfw": "glfw",
    "pillow": "PIL._imagingft",
    "psutil": "psutil",
    "pyrr": "pyrr",
    "mapbox-earcut": "mapbox_earcut",
    "tomli-w": "tomli_w",
    "reportlab": "reportlab.pdfgen.canvas",
}
DECODERS = ("DracoPy", "meshopt")  # of compressed glTF; some systems have no wheel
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
    findings = [_python(), packages, *_parts(packages)]
    if packages.status == OK:
        findings += [*map(_decoder, DECODERS), *map(_extra, EXTRAS)]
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
        ("Display", context.remedy(), "window"),
        ("Kernel cache", _reinstall("numba"), "cache"),
    ]
    if packages.status != OK:
        return [Finding(name, NOTE, "not tried until the packages load") for name, *_ in trials]
    findings = {"ImGui": attempt(*trials[0])}
    if findings["ImGui"].status != OK:
        findings["Display"] = Finding("Display", NOTE, "not tried until ImGui loads")
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda trial: findings.get(trial[0]) or attempt(*trial), trials))


def _decoder(package: str) -> Finding:
    if not (version := installed_version(package)):
        detail = "not installed, so glTF files that it would unpack do not open"
        return Finding(package, NOTE, detail, _reinstall(package))
    loaded = attempt(package, _reinstall(package), "imports", package)
    return loaded._replace(detail=loaded.detail or f"{version} unpacks compressed glTF")


def _extra(extra: Extra) -> Finding:
    name = f"Extra '{extra.name}'"
    if not extra.is_installed():
        detail = f"not installed, so {extra.formats} files do not open"
        return Finding(name, NOTE, detail, f"Run: {extra.install_line}")
    loaded = attempt(name, _reinstall(extra.package), "imports", extra.module)
    package = f"{extra.package} {installed_version(extra.package)}"
    if loaded.status != OK:
        return loaded._replace(detail=f"{package} does not load: {loaded.detail}")
    return loaded._replace(detail=f"{package} opens {extra.formats}")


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
