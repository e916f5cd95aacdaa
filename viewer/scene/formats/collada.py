"""COLLADA, through Assimp."""

import re

from viewer.scene.formats import assimp
from viewer.scene.formats.source import Source
from viewer.scene.formats.text import plain_text
from viewer.scene.scene import Scene

_DECLARATION = re.compile(rb"\A\s*<\?xml[^>]*>")
_NAME_WITHOUT_ID = re.compile(rb'<node(?![^<>]*\sid=)(?=[^<>]*\sname=("[^"<>]*"))')
# SketchUp writes lines for loose edges, and the binding refuses a file that has any.
_LINES = re.compile(rb"<(lines|linestrips)\b(?:[^<>]*/>|[^<]*+(?:</?(?:input|p)\b[^<]*+)*+</\1>)")


def read(data: bytes, source: Source) -> Scene:
    text = _DECLARATION.sub(b"", plain_text(data))  # it may name an encoding that is no longer true
    text = _NAME_WITHOUT_ID.sub(rb"\g<0> id=\1", text)  # Assimp calls a node by its id
    text, count = _LINES.subn(b"", text)
    if count:
        source.note("skipped the lines")
    if re.search(rb"<(animation|skin|morph)\b", text):
        source.note(assimp.AS_STORED)
    return assimp.read(text, source, ".dae")
