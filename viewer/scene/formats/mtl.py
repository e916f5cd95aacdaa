"""Wavefront material libraries, of which the diffuse colour, the opacity and their maps matter."""

import math
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from viewer.errors import SceneError
from viewer.scene.formats import assembly, textures
from viewer.scene.formats.source import Source, quoted
from viewer.scene.formats.text import join_continued_lines, number, plain_text
from viewer.scene.scene import DEFAULT_COLOR

_MOST_LIBRARIES = 1000
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_MAP_OPTION = re.compile(
    rf"(?i)-(o|s|t|mm|bm|boost|texres)((?:\s+{_NUMBER}(?=\s)){{1,3}})\s+"
    r"|-(blendu|blendv|cc|clamp|imfchan|type|colorspace)\s+(\S+)\s+"
)


class _Map(NamedTuple):
    file: str
    scale: tuple[float, ...]
    offset: tuple[float, ...]
    wrap: textures.Wrap


@dataclass
class _Material:
    diffuse: tuple[float, ...] | None = None  # Kd
    dissolve: float | None = None  # d
    transparency: float | None = None  # Tr
    diffuse_map: _Map | None = None
    dissolve_map: _Map | None = None


class Materials:
    """The materials of these `names`, given what follows each `mtllib`."""

    def __init__(self, source: Source, libraries: list[str], names: list[str]) -> None:
        self._source = source
        self._image = lru_cache(textures.IMAGES_KEPT)(partial(textures.from_file, source))
        defined: dict[str, _Material] = {}
        paths = dict.fromkeys(_library_paths(source, libraries, wanted=bool(names)))
        for path in paths:
            try:
                defined = _read_library(source, path) | defined  # the first library wins
            except SceneError as error:
                source.note(f"skipped the materials of {error}")
        alike = {_loosely(name): material for name, material in defined.items()}
        self._materials = {}
        for name in names:
            material = defined.get(name) or alike.get(_loosely(name))
            is_named = name.lower() not in ("", "(null)", "none")
            if not material and (paths or not libraries) and is_named:
                source.note(f"the material {quoted(name)} is not defined: its faces are plain")
            self._materials[name] = material or _Material()

    def texture(self, name: str) -> textures.Texture | None:
        """The material's maps of colour and opacity, as one."""
        color, mask = self._materials[name].diffuse_map, self._materials[name].dissolve_map
        texture = self._mapped(color)
        if mask and not (color and color.file == mask.file) and (opacity := self._mapped(mask)):
            return textures.with_mask(texture, opacity)
        return texture

    def face_colors(
        self, name: str, texture: textures.Texture | None, uv: np.ndarray | None, counts: np.ndarray
    ) -> np.ndarray:
        source, material = self._source, self._materials[name]
        rgb, placing = material.diffuse or DEFAULT_COLOR[:3], material.diffuse_map
        if placing:
            rgb = material.diffuse or (1.0, 1.0, 1.0)
            if not self._image(placing.file):
                rgb, placing = tuple(textures.plain_color(rgb)), None
        color = np.array([[*rgb, _opacity(source, material)]], dtype=np.float32)
        if not placing:
            assembly.lighten_black(source, color)
        if not texture:
            return np.tile(color, (len(counts), 1))
        if uv is not None and (placing := placing or material.dissolve_map):
            uv = uv * placing.scale + placing.offset
        return textures.face_colors(source, texture, uv, counts, color[0].tolist())

    def _mapped(self, placing: _Map | None) -> textures.Texture | None:
        if placing and (image := self._image(placing.file)):
            return image._replace(wrap=(placing.wrap, placing.wrap))
        return None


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
            elif keyword == "map_kd":
                material.diffuse_map = _beside(path, _read_map(line), source)
            elif keyword == "map_d":
                material.dissolve_map = _beside(path, _read_map(line), source)
        except SceneError as error:
            source.note(f"skipped line {line_number} of {path.name}: {error}")
    return materials


def _beside(library: Path, placing: _Map | None, source: Source) -> _Map | None:
    """A map's path starts from its library, which need not be in the model's folder."""
    if placing and library.parent != source.path.parent:
        with suppress(ValueError):  # on another drive
            folder = os.path.relpath(library.parent, source.path.parent)
            for name in (placing.file, PureWindowsPath(placing.file).name):
                if source.find(file := f"{folder}/{name}"):
                    return placing._replace(file=file)
    return placing


def _read_map(line: bytes) -> _Map | None:
    """A statement such as `map_Kd -s 2 2 1 -clamp on old oak.png`."""
    text, options = "".join(line.decode(errors="replace").split(maxsplit=1)[1:]), {}
    at = 0
    while option := _MAP_OPTION.match(text, at):
        options[(option[1] or option[3]).lower()] = (option[2] or option[4]).lower().split()
        at = option.end()
    scale = tuple(map(float, [*options.get("s", ()), 1, 1][:2]))
    offset = tuple(map(float, [*options.get("o", ()), 0, 0][:2]))
    file = without_comment(text[at:]).strip('"')
    wrap: textures.Wrap = "clamp" if options.get("clamp") == ["on"] else "repeat"
    return _Map(file, scale, offset, wrap) if file.strip(".") else None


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
