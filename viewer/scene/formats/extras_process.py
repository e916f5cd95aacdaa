"""The script that `extras` runs: it has a library read a file, and writes plain values to another.

It imports nothing of the viewer's, so that it starts quickly.
"""

import faulthandler
import marshal
import re
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

DONE, REFUSED, UNLOADABLE = "done", "refused", "unloadable"
_MOST_RENAMINGS = 200
_CHORD_ERROR = 0.003  # of an edge's length, so that a bridge takes no more triangles than a bolt
_FACET_ANGLE = 0.3  # radians


def tessellate(cascadio: Any, path: Path) -> bytes:
    """A STEP file as GLB, in metres."""
    glb: bytes = cascadio.load(
        path.read_bytes(), tol_linear=_CHORD_ERROR, tol_angular=_FACET_ANGLE, tol_relative=True
    )
    if not glb:
        raise ValueError
    return glb


def import_scene(assimp: Any, path: Path) -> dict[str, Any]:
    scene, names = _imported(assimp, path)
    nodes: list[tuple[int, str, Any, list[int]]] = []  # each after its parent
    waiting = [(-1, scene.root_node)]
    while waiting:
        parent, node = waiting.pop()
        waiting += [(len(nodes), child) for child in reversed(node.children)]
        name = names.get(node.name, node.name)
        nodes.append((parent, name, node.transformation, list(node.mesh_indices or ())))
    for material in scene.materials:
        for files in material.get("TEXTURES", {}).values():
            files[:] = [names.get(name, name) for name in files]
    return {"nodes": nodes, "meshes": list(map(_mesh, scene.meshes)), "materials": scene.materials}


def _imported(assimp: Any, path: Path) -> tuple[Any, dict[str, str]]:
    """The scene, and the true text of each name that had to be replaced.

    The binding gives up at a name that is not UTF-8, as in most old files outside English.
    """
    steps = assimp.Process_Triangulate | assimp.Process_ValidateDataStructure
    steps |= assimp.Process_TransformUVCoords
    names: dict[str, str] = {}
    while True:
        try:
            return assimp.import_file(str(path), steps), names
        except UnicodeDecodeError as error:
            data, name = path.read_bytes(), error.object
            if len(names) == _MOST_RENAMINGS or len(name) < 3 or name not in data:
                raise ValueError("it is damaged, or has names in an unknown encoding") from None
            plain = bytes(byte if byte < 128 else ord("a") + byte % 26 for byte in name)
            names[plain.decode()] = name.decode("cp1252", errors="replace")
            path.write_bytes(data.replace(name, plain))


def _mesh(mesh: Any) -> dict[str, Any]:
    def raw(view: memoryview | None) -> bytes:
        return b"" if view is None else bytes(view)

    return {
        "points": raw(mesh.vertices),
        "triangles": raw(mesh.indices),
        "colors": raw(mesh.colors[0] if mesh.colors else None),
        "uv": raw(mesh.texcoords[0] if mesh.texcoords else None),
        "material": mesh.material_index,
    }


def _reason(error: Exception) -> str:
    if isinstance(error, MemoryError) or "bad_alloc" in str(error):
        return "it claims more memory than a file of its size can need"
    if "assumes triangulated" in str(error):
        return "it has points or lines among its faces: export it without them"
    return " ".join(re.sub(r"^.*?loading '[^']*':", "", str(error)).split())[:300]


def _limit(seconds: float, memory: int) -> None:
    faulthandler.dump_traceback_later(seconds + 10, exit=True)  # in case the viewer is killed
    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_DATA, memory)):
            with suppress(OSError, ValueError):
                resource.setrlimit(kind, (most, most))


def _outcome(module: str, model: Path) -> tuple[str, object]:
    sys.modules["trimesh"] = None  # type: ignore[assignment]  # cascadio would load it, slowly
    try:
        library = import_module(module)
    except Exception as error:  # a binary that does not suit this system fails in any way
        return UNLOADABLE, str(error)
    try:
        return DONE, (tessellate if module == "cascadio" else import_scene)(library, model)
    except Exception as error:
        return REFUSED, _reason(error)


if __name__ == "__main__":
    module, model, reply, seconds, memory = sys.argv[1:]
    _limit(float(seconds), int(memory))
    Path(reply).write_bytes(marshal.dumps(_outcome(module, Path(model))))  # type: ignore[arg-type]
