"""FBX, as text or binary, through Assimp. The binding hands over no embedded image."""

import base64
import binascii
import re
from contextlib import suppress

from viewer.scene.formats import assimp
from viewer.scene.formats.source import Source
from viewer.scene.formats.text import plain_text
from viewer.scene.scene import Scene

_BINARY = b"Kaydara FBX Binary"
# The class of a curve. The binding refuses a file that has any, but an unknown class is skipped.
_CURVE = re.compile(rb'(\0\x01GeometryS\x04\0\0\0|"Geometry::[^"\n]*", *")Line')
_MOVING = re.compile(rb'\0\x01AnimCurveS|"AnimCurve::|\0\x01DeformerS|"Deformer::')
# A record's name, and the type and length of its value.
_BINARY_IMAGE = re.compile(
    rb"(?s)\x10RelativeFilenameS(..)\0\0(.{0,1000}?)\x07ContentR(....)",
)
_TEXT_IMAGE = re.compile(rb'RelativeFilename: *"([^"\n]*)"\s*Content:((?:[\s,]*+"[^"]*+")++)')


def read(data: bytes, source: Source) -> Scene:
    if not data.startswith(_BINARY):
        data = plain_text(data)
    data, curves = _CURVE.subn(rb"\1Skip", data)
    source.skipped(curves, "curve")
    if _MOVING.search(data):
        source.note(assimp.AS_STORED)
    return assimp.read(data, source, ".fbx", _embedded_images(data).get)


def _embedded_images(data: bytes) -> dict[str, bytes]:
    images = {}
    for found in _BINARY_IMAGE.finditer(data):
        name = found[2][: int.from_bytes(found[1], "little")]
        if length := int.from_bytes(found[3], "little"):
            images[plain_text(name).decode()] = data[found.end() : found.end() + length]
    for name, pieces in _TEXT_IMAGE.findall(data):
        with suppress(binascii.Error):
            image = b"".join(map(base64.b64decode, pieces.split(b'"')[1::2]))
            images[plain_text(name).decode()] = image
    return images
