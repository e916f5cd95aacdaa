"""Small writers for every format, which share no code with the readers."""

import base64
import json
import struct
from typing import NamedTuple

import numpy as np


class Model(NamedTuple):
    vertices: np.ndarray
    faces: list[list[int]]
    colors: np.ndarray  # RGBA bytes for each face

    def corners(self):
        return [self.vertices[face].tolist() for face in self.faces]


def random_model(seed, most_corners=6, faces=12):
    random = np.random.default_rng(seed)
    scale = 10.0 ** random.integers(-20, 20)
    vertices = (random.normal(size=(faces + 8, 3)) * scale).astype(np.float32).astype(float)
    counts = random.integers(3, most_corners + 1, faces)
    rings = [random.choice(len(vertices), count, replace=False).tolist() for count in counts]
    return Model(vertices, rings, random.integers(2, 256, (faces, 4)))


def words(*numbers):
    return " ".join(str(number) for group in numbers for number in np.atleast_1d(group).tolist())


def obj(model):
    lines = [f"v {words(vertex)}" for vertex in model.vertices] + ["vt 0 0", "vn 0 0 1"]
    for number, face in enumerate(model.faces):
        first = 1 if number % 3 else -len(model.vertices)
        tail = ("", "/1", "//1", "/1/1")[number % 4]
        lines.append("f " + " ".join(f"{first + corner}{tail}" for corner in face))
    return "\n".join([*lines, ""]).encode()


def text_stl(model):
    lines = ["solid part"]
    for corners in model.corners():
        vertices = [f"vertex {words(corner)}" for corner in corners]
        lines += ["facet normal 0 0 0", "outer loop", *vertices, "endloop", "endfacet"]
    return "\n".join([*lines, "endsolid part", ""]).encode()


def binary_stl(model, header=b"solid, but binary", attribute=0, count=None):
    head = header.ljust(80) + struct.pack("<I", len(model.faces) if count is None else count)
    records = (struct.pack("<12fH", 0, 0, 0, *np.ravel(c), attribute) for c in model.corners())
    return head + b"".join(records)


def _ply_header(model, encoding):
    """Faces before vertices, z before x, and properties that mean nothing between them."""
    return (
        f"ply\nformat {encoding} 1.0\ncomment made for a test\nelement face {len(model.faces)}\n"
        "property uchar red\nproperty list ushort uint vertex_indices\nproperty uchar green\n"
        "property list uchar float texcoord\nproperty uchar blue\nproperty uchar alpha\n"
        f"element vertex {len(model.vertices)}\n"
        "property double z\nproperty short flags\nproperty float x\nproperty float y\nend_header\n"
    ).encode()


def text_ply(model):
    faces = zip(model.faces, model.colors)
    lines = [words(r, len(face), face, g, 1, 0.5, b, a) for face, (r, g, b, a) in faces]
    lines += [words(z, -7, x, y) for x, y, z in model.vertices]
    return _ply_header(model, "ascii") + "\n".join([*lines, ""]).encode()


def binary_ply(model, order="<"):
    data = _ply_header(model, f"binary_{'little' if order == '<' else 'big'}_endian")
    for face, (r, g, b, a) in zip(model.faces, model.colors):
        data += struct.pack(f"{order}BH{len(face)}IBBfBB", r, len(face), *face, g, 1, 0.5, b, a)
    return data + b"".join(struct.pack(f"{order}dhff", z, -7, x, y) for x, y, z in model.vertices)


def text_off(model):
    lines = ["OFF", words(len(model.vertices), len(model.faces), 0), *map(words, model.vertices)]
    lines += [words(len(face), face, color) for face, color in zip(model.faces, model.colors)]
    return "\n".join([*lines, ""]).encode()


def binary_off(model):
    data = b"OFF BINARY\n" + struct.pack(">3i", len(model.vertices), len(model.faces), 0)
    data += model.vertices.astype(">f4").tobytes()
    for face, color in zip(model.faces, model.colors):
        data += struct.pack(f">i{len(face)}ii4f", len(face), *face, 4, *color / 255)
    return data


class Gltf:
    """A document with one mesh on one node, to be changed by a test."""

    def __init__(self, vertices, indices=None, **primitive):
        self.buffer = b""
        self.json = {"asset": {"version": "2.0"}, "accessors": [], "bufferViews": []}
        self.primitive = {"attributes": {"POSITION": self.accessor(vertices, "f4")}, **primitive}
        if indices is not None:
            self.primitive["indices"] = self.accessor(np.reshape(indices, (-1, 1)), "u2")
        self.json |= {"meshes": [{"primitives": [self.primitive]}], "nodes": [{"mesh": 0}]}

    def view(self, data, **more):
        view = {"buffer": 0, "byteOffset": len(self.buffer), "byteLength": len(data), **more}
        self.json["bufferViews"].append(view)
        self.buffer += data + bytes(-len(data) % 4)
        return len(self.json["bufferViews"]) - 1

    def accessor(self, rows, code, **more):
        rows = np.array(rows, f"<{code}")
        accessor = {
            "bufferView": self.view(rows.tobytes()),
            "componentType": {"u1": 5121, "i2": 5122, "u2": 5123, "f4": 5126}[code],
            "count": len(rows),
            "type": "SCALAR" if rows.shape[1] == 1 else f"VEC{rows.shape[1]}",
        }
        self.json["accessors"].append(accessor | more)
        return len(self.json["accessors"]) - 1

    def document(self, uri=None):
        uri = (
            uri or "data:application/octet-stream;base64," + base64.b64encode(self.buffer).decode()
        )
        return self.json | {"buffers": [{"byteLength": len(self.buffer), "uri": uri}]}

    def text(self, uri=None):
        return json.dumps(self.document(uri), indent=1).encode()

    def binary(self):
        text = json.dumps(self.json | {"buffers": [{"byteLength": len(self.buffer)}]}).encode()
        text += b" " * (-len(text) % 4)
        body = struct.pack("<I4s", len(text), b"JSON") + text
        body += struct.pack("<I4s", len(self.buffer), b"BIN\0") + self.buffer
        return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


# The file's name, its writer, and the most corners that a face can have.
WRITERS = {
    "text.obj": (obj, 6),
    "text.stl": (text_stl, 6),
    "binary.stl": (binary_stl, 3),
    "text.ply": (text_ply, 6),
    "little.ply": (binary_ply, 6),
    "triangles.ply": (binary_ply, 3),
    "big.ply": (lambda model: binary_ply(model, ">"), 6),
    "text.off": (text_off, 6),
    "binary.off": (binary_off, 6),
    "text.gltf": (lambda model: Gltf(model.vertices, model.faces).text(), 3),
    "binary.glb": (lambda model: Gltf(model.vertices, model.faces).binary(), 3),
}


def sample(name, seed=0, faces=12):
    write, most_corners = WRITERS[name]
    model = random_model(seed, most_corners, faces)
    return model, write(model)
