"""Wavefront material libraries, of which only the diffuse colour and the opacity matter here."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from viewer.errors import SceneError
from viewer.scene.formats.source import Source, quoted
from viewer.scene.formats.text import join_continued_lines, number, plain_text
from viewer.scene.scene import DEFAULT_COLOR

_TEXTURES = ("map_", "bump", "disp", "decal", "refl", "norm")
_MOST_LIBRARIES = 1000


@dataclass
class _Material:
    diffuse: tuple[float, ...] = DEFAULT_COLOR[:3]
    dissolve: float | None = None  # d
    transparency: float | None = None  # Tr


def material_colors(
    source: Source, libraries: list[str], names: list[str]
) -> list[tuple[float, ...]]:
    """The RGBA of each named material, given what follows each `mtllib`."""
    materials: dict[str, _Material] = {}
    paths = dict.fromkeys(_library_paths(source, libraries, wanted=bool(names)))
    for path in paths:
        try:
            materials = _read_library(source, path) | materials  # the first library wins
        except SceneError as error:
            source.note(f"skipped the materials of {error}")
    alike = {_loosely(name): material for name, material in materials.items()}
    colors = []
    for name in names:
        material = materials.get(name) or alike.get(_loosely(name))
        if not material and (paths or not libraries) and name.lower() not in ("", "(null)", "none"):
            source.note(f"the material {quoted(name)} is not defined: its faces are plain")
        colors.append(
            (*material.diffuse, _opacity(source, material)) if material else DEFAULT_COLOR
        )
    return colors


def without_comment(name: str) -> str:
    """3ds Max numbers its names, as in `Material #25`, so not every # starts a comment."""
    return re.split(r"(?:^# |\s#(?!\d))", name, maxsplit=1)[0].strip()


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", without_comment(name).strip('"')).casefold()


def _library_paths(source: Source, libraries: list[str], wanted: bool) -> Iterator[Path]:
    found = False
    names = (name for text in dict.fromkeys(libraries) for name in _file_names(source, text))
    for name in islice(names, _MOST_LIBRARIES):
        if path := source.find(name):
            found = True
            yield path
        else:
            source.note(f"the material library {quoted(name)} is missing")
    if wanted and not found and (path := source.find(f"{source.path.stem}.mtl")):
        source.note(f"took the materials from {path.name}")
        yield path


def _file_names(source: Source, text: str) -> list[str]:
    """The specification allows several names on a line; exporters write one name with spaces."""
    if source.find(text):
        return [text]
    text = without_comment(text).replace("\\ ", " ")
    names = text.split('"') if '"' in text else re.split(r"(?i)(?<=\.mtl)\s", text)
    return [name.strip() for name in names if name.strip()]


def _read_library(source: Source, path: Path) -> dict[str, _Material]:
    materials: dict[str, _Material] = {}
    material = _Material()
    lines = join_continued_lines(plain_text(source.read(path))).split(b"\n")
    for line_number, line in enumerate(lines, 1):
        first, *rest = line.decode(errors="replace").split() or [""]
        keyword = first.lower()
        try:
            if keyword == "newmtl":
                material = materials[" ".join(rest)] = _Material()
            elif keyword == "kd":
                channels = _fractions(line)
                material.diffuse = tuple(channels[:3] if len(channels) >= 3 else channels[:1] * 3)
            elif keyword == "d":
                material.dissolve = _fractions(line)[0]
            elif keyword == "tr":
                material.transparency = _fractions(line)[0]
            elif keyword.startswith(_TEXTURES):
                source.note_textures()
        except SceneError as error:
            source.note(f"skipped line {line_number} of {path.name}: {error}")
    return materials


def _fractions(line: bytes) -> list[float]:
    words = line.partition(b"#")[0].lower().split()[1:]
    values = [number(word) for word in words if word not in (b"-halo", b"xyz")]
    if not values or not all(map(math.isfinite, values)):
        raise SceneError("expected finite numbers")
    full = 255 if len(values) >= 3 and max(values) > 10 else 1
    return [min(max(value / full, 0.0), 1.0) for value in values]


def _opacity(source: Source, material: _Material) -> float:
    """Most exporters write `Tr` as 1 - `d`, but some write it as `d` itself."""
    if material.dissolve is not None:
        return material.dissolve
    if material.transparency == 1:
        source.note("Tr 1 would make a material invisible, so it is taken to mean opaque")
        return 1.0
    if material.transparency:
        source.note("Tr is read as transparency: the opacity is 1 - Tr")
    return 1 - (material.transparency or 0.0)
