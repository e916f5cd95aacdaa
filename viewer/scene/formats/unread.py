"""What to say about files that are no model, or are in a format that has no reader."""

import re

from viewer.errors import SceneError

_UNPACK = "unpack the file first"
_IMPOSTORS = {
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]": (
        f"of archives and compression, only zip and gzip are supported: {_UNPACK}"
    ),
    rb"DRACO[\1\2]": "Draco compression is supported only inside glTF: convert the file to that",
    rb"version \S+git-lfs": "this is a Git LFS pointer, not the model: run `git lfs pull`",
    rb"(?i)\s*<(!doctype html|html)": "this is a web page, not a model: download the raw file",
}
_BLENDER = "import it into Blender, and export it as glTF"
_MESHLAB = "open it in MeshLab, and export it as PLY"
_FREECAD = "open it in FreeCAD, and export it as STEP"
_CAD = "export it as STEP or STL from the program that made it"
_MODELLER = "export it as glTF, FBX or OBJ from the program that made it"
_POINTS = "it holds points, so make a surface of them in MeshLab or CloudCompare, and save as PLY"
# The suffixes of each format, its name, and the way forward.
_FORMATS = (
    (".blend", "Blender", "open it in Blender, and export it as glTF"),
    (".usd .usda .usdc .usdz", "USD", _BLENDER),
    (".abc", "Alembic", _BLENDER),
    (".wrl .wrz .vrml", "VRML", _MESHLAB),
    (".x3d .x3dv", "X3D", _MESHLAB),
    (".igs .iges", "IGES", _FREECAD),
    (".brep .brp", "Open CASCADE BREP", _FREECAD),
    (".fcstd", "FreeCAD", _FREECAD),
    (".ifc .ifczip", "IFC", "convert it to GLB with IfcConvert, or to STEP with FreeCAD"),
    (".dxf .dwg", "AutoCAD", _CAD),
    (".amf", "AMF", "open it in a slicer, and export it as 3MF or STL"),
    (".scad", "OpenSCAD", "render it in OpenSCAD, and export it as STL"),
    (".sldprt .sldasm", "SolidWorks", _CAD),
    (".ipt .iam", "Inventor", _CAD),
    (".f3d .f3z", "Fusion", _CAD),
    (".catpart .catproduct .3dxml", "CATIA", _CAD),
    (".x_t .x_b", "Parasolid", _CAD),
    (".sat .sab", "ACIS", _CAD),
    (".jt", "JT", _CAD),
    (".3dm", "Rhino", _CAD),
    (".skp", "SketchUp", "export it from SketchUp as COLLADA or STL"),
    (".max", "3ds Max", _MODELLER),
    (".ma .mb", "Maya", _MODELLER),
    (".c4d", "Cinema 4D", _MODELLER),
    (".lwo .lws", "LightWave", _MODELLER),
    (".ztl .zpr", "ZBrush", _MODELLER),
    (".vox", "MagicaVoxel", "export it from MagicaVoxel as OBJ or PLY"),
    (".x .md2 .md3 .ms3d", "game model", "convert it to glTF with `assimp export`"),
    (".vtk .vtp .vtu", "VTK", "open it in ParaView, and save its surface as PLY"),
    (".xyz .pcd .pts .las .laz .e57", "point cloud", _POINTS),
)
UNREAD = {
    suffix: f"{name} files cannot be opened: {remedy}"
    for suffixes, name, remedy in _FORMATS
    for suffix in suffixes.split()
}
_TEXTURE = "this is an image, perhaps a model's texture: open the model"
COMPANIONS = {
    ".mtl": "this holds only the materials of an .obj file: open that one",
    ".bin": "this may hold the data of a .gltf file: open that one",
    **dict.fromkeys((".png", ".jpg", ".jpeg"), _TEXTURE),
}


def refuse_impostors(data: bytes) -> None:
    for signature, complaint in _IMPOSTORS.items():
        if re.match(signature, data[:300]):
            raise SceneError(complaint)
