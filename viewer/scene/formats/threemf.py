"""3MF, through Assimp: a zip file of XML. Assimp is given the model as one part, unpacked here."""

import io
import re
import zipfile
from dataclasses import replace
from functools import partial

from viewer.errors import SceneError
from viewer.scene.camera import Z_UP
from viewer.scene.formats import assimp
from viewer.scene.formats.archives import Zip
from viewer.scene.formats.source import Source, quoted
from viewer.scene.formats.text import plain_text
from viewer.scene.scene import Scene

_RELATIONSHIPS = "_rels/.rels"
_ROOT = "3D/3dmodel.model"
_ONLY_ROOT = (
    f'<Relationships><Relationship Id="root" Target="/{_ROOT}" '
    'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>'
)
_REFERENCE = re.compile(rb"""<(?:component|item)\s[^<>]*?\w:path=["']([^"']*)["'][^<>]*>""")
_ATTRIBUTE = re.compile(rb"""\s(\w+)=["'](\d{1,10})["']""")
_RGB = re.compile(rb"""color=["']#[0-9a-fA-F]{6}(?=["'])""")
_ID = re.compile(rb"""(\s(?:id|objectid|pid|texid)=["'])(\d{1,10})(?=["'])""")


def is_package(archive: Zip) -> bool:
    return _RELATIONSHIPS in archive.sizes and any(n.endswith(".model") for n in archive.sizes)


def read(data: bytes, source: Source) -> Scene:
    archive = Zip(data)
    model = _with_other_parts(_part(archive, _root_name(archive)), archive)
    model = _RGB.sub(rb"\g<0>FF", model)  # Assimp takes a colour without opacity to be clear
    if b"colorgroup" in model or b"texture2dgroup" in model:
        model = re.sub(rb"(?s)<object\s.*?(?:</object>|\Z)", _with_own_vertices, model)
    unit = re.search(rb"""<model\s[^<>]*?\bunit=["'](\w+)""", model)
    if unit and unit[1] != b"millimeter":
        source.note_unit(unit[1].decode().replace("meter", "metre"))
    with io.BytesIO() as package:
        with zipfile.ZipFile(package, "w") as file:
            file.writestr(_RELATIONSHIPS, _ONLY_ROOT)
            file.writestr(_ROOT, model)
        scene = assimp.read(package.getvalue(), source, ".3mf", partial(_image, archive))
    return replace(scene, up=Z_UP)


def _image(archive: Zip, name: str) -> bytes | None:
    found = archive.find(name.removeprefix("*"))
    return archive.read(found) if found else None


def _root_name(archive: Zip) -> str:
    relationships = _part(archive, _RELATIONSHIPS) if _RELATIONSHIPS in archive.sizes else b""
    target = re.search(rb"""Target=["']([^"']*\.model)["']""", relationships)
    return target[1].decode() if target else _ROOT


def _part(archive: Zip, name: str) -> bytes:
    if not (found := archive.find(name)):
        raise SceneError(f"its part {quoted(name)} is missing")
    return re.sub(rb"\A\s*<\?xml[^>]*>", b"", plain_text(archive.read(found)))


def _with_other_parts(model: bytes, archive: Zip) -> bytes:
    """Slicers keep each object in a part of its own, where Assimp would not look."""
    shifts, resources = {}, []
    names = dict.fromkeys(_REFERENCE.findall(model))
    shift = _largest_id(model) if names else 0
    for name in names:
        part = _part(archive, name.decode())
        own = part.partition(b"<resources>")[2].rpartition(b"</resources>")[0]
        shifts[name] = shift
        resources.append(_renumbered(own, shift))
        shift += _largest_id(own)
    model = _REFERENCE.sub(lambda found: _renumbered(found[0], shifts[found[1]]), model)
    model = re.sub(rb"<resources\s*/>", b"<resources></resources>", model)
    return model.replace(b"<resources>", b"".join([b"<resources>", *resources]), 1)


def _with_own_vertices(found: re.Match[bytes]) -> bytes:
    """Assimp keeps one colour for each vertex, so triangles that have their own must share none."""
    head, _, mesh = found[0].partition(b"<mesh>")
    if b"p1=" not in mesh:
        return found[0]
    shared = re.findall(rb"<vertex\s[^<>]*?(?=/?>)", mesh)
    whole = dict(_ATTRIBUTE.findall(head.partition(b">")[0]))
    vertices: list[bytes] = []
    triangles = []
    for number, triangle in enumerate(re.findall(rb"<triangle\s[^<>]*>", mesh)):
        own = dict(_ATTRIBUTE.findall(triangle))
        corners = [int(own.get(key, -1)) for key in (b"v1", b"v2", b"v3")]
        if not all(0 <= corner < len(shared) for corner in corners):
            raise SceneError(f"triangle {number}: a vertex index is missing or out of range")
        triangles.append(
            b'<triangle v1="%d" v2="%d" v3="%d"' % tuple(3 * number + k for k in (0, 1, 2))
        )
        vertices += [shared[corner] + b"/>" for corner in corners]
        group, first = own.get(b"pid", whole.get(b"pid")), own.get(b"p1", whole.get(b"pindex"))
        if group and first:
            indices = first, own.get(b"p2", first), own.get(b"p3", first)
            triangles.append(b' pid="%s" p1="%s" p2="%s" p3="%s"' % (group, *indices))
        triangles.append(b"/>")
    parts = head, b"".join(vertices), b"".join(triangles)
    return b"%s<mesh><vertices>%s</vertices><triangles>%s</triangles></mesh></object>" % parts


def _largest_id(text: bytes) -> int:
    return max((int(found[2]) for found in _ID.finditer(text)), default=0)


def _renumbered(text: bytes, shift: int) -> bytes:
    return _ID.sub(lambda found: b"%s%d" % (found[1], int(found[2]) + shift), text)
