"""Small files in the formats that libraries read, written from their specifications."""

import base64
import io
import struct
import zipfile

import numpy as np

# A pyramid on a 2 by 3 base, with its tip at z = 4.
POINTS = np.array([[0, 0, 0], [2, 0, 0], [2, 3, 0], [0, 3, 0], [1, 1, 4]], dtype=float)
FACES = [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]
TRIANGLES = [[0, 3, 2], [0, 2, 1], *FACES[1:]]
VOLUME = 8
COLOR = (1.0, 0.2, 0.0)
UV = [[0.1, 0.6], [0.4, 0.6], [0.4, 0.9], [0.1, 0.9], [0.2, 0.7]]  # an image's top left quarter


def words(values, between=" "):
    return between.join(f"{value:g}" for value in np.hstack(list(values)))


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name, contents in files.items():
                archive.writestr(zipfile.ZipInfo(name), contents, compression)
        return file.getvalue()


def threemf_mesh(corner_properties=lambda triangle: ""):
    vertices = "".join('<vertex x="{:g}" y="{:g}" z="{:g}"/>\n'.format(*p) for p in POINTS)
    triangles = "".join(
        '<triangle v1="{}" v2="{}" v3="{}" {}/>\n'.format(*t, corner_properties(t))
        for t in TRIANGLES
    )
    return f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"


def threemf_model(resources=None, build='<item objectid="2"/>', unit="millimeter"):
    resources = resources or (
        '<basematerials id="1"><base name="paint" displaycolor="#FF3300"/></basematerials>'
        f'<object id="2" type="model" pid="1" pindex="0">{threemf_mesh()}</object>'
    )
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<model unit="{unit}" '
        f'xmlns="{schemas}/core/2015/02" xmlns:p="{schemas}/production/2015/06" '
        f'xmlns:m="{schemas}/material/2015/02">'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def threemf_in_colors():
    """The object is green, and its sides are red and blue in turn."""
    colors = "".join(f'<m:color color="#{rgb}"/>' for rgb in ("FF0000", "0000FFFF", "00FF00"))
    mesh = threemf_mesh(lambda corners: f'p1="{corners[0] % 2}"' if 4 in corners else "")
    group = f'<m:colorgroup id="1">{colors}</m:colorgroup>'
    return threemf_model(f'{group}<object id="2" pid="1" pindex="2">{mesh}</object>')


def threemf(model=None, others=None):
    kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"
    rels = f'<Relationships><Relationship Target="/3D/a.model" Type="{kind}"/></Relationships>'
    return zipped({"_rels/.rels": rels, "3D/a.model": model or threemf_model(), **(others or {})})


def collada(up="Y_UP", node="", primitives="", image=None, shading=""):
    diffuse, sampler, images = f"<color>{words(COLOR)} 1</color>", "", ""
    if image:
        diffuse = '<texture texture="sampler" texcoord="uv"/>'
        images = f'<image id="image"><init_from>{image}</init_from></image>'
        sampler = """<newparam sid="surface"><surface type="2D"><init_from>image</init_from>
</surface></newparam><newparam sid="sampler"><sampler2D><source>surface</source></sampler2D>
</newparam>"""

    def source(name, rows, axes):
        params = "".join(f'<param name="{axis}" type="float"/>' for axis in axes)
        return f"""<source id="{name}"><float_array id="{name}s" count="{np.size(rows)}">
{words(rows)}</float_array><technique_common>
<accessor source="#{name}s" count="5" stride="{len(axes)}">{params}</accessor>
</technique_common></source>"""

    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="0.01"/><up_axis>{up}</up_axis></asset>
<library_images>{images}</library_images>
<library_effects><effect id="effect"><profile_COMMON>{sampler}<technique sid="common">
<lambert><diffuse>{diffuse}</diffuse>{shading}</lambert></technique></profile_COMMON></effect>
</library_effects>
<library_materials><material id="paint"><instance_effect url="#effect"/></material>
</library_materials>
<library_geometries><geometry id="mesh"><mesh>
{source("point", POINTS, "XYZ")}{source("texel", UV, "ST")}
<vertices id="vertices"><input semantic="POSITION" source="#point"/></vertices>
<polylist count="5" material="own"><input semantic="VERTEX" source="#vertices" offset="0"/>
<input semantic="TEXCOORD" source="#texel" offset="0" set="0"/>
<vcount>{words(map(len, FACES))}</vcount><p>{words(FACES)}</p></polylist>{primitives}
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="scene"><node name="pyramid">{node}
<instance_geometry url="#mesh"><bind_material><technique_common>
<instance_material symbol="own" target="#paint"/></technique_common></bind_material>
</instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#scene"/></scene></COLLADA>""".encode()


def _fbx_records(z_up, image, curve):
    """Each is a name, its values and its children."""

    def properties(*rows):
        return "Properties70", [], [("P", [n, kind, "", "", *v], []) for n, kind, *v in rows]

    def leaves(**values):
        return [(name, [value], []) for name, value in values.items()]

    indices = np.array([k for face in FACES for k in [*face[:-1], ~face[-1]]])
    uv = leaves(
        MappingInformationType="ByVertice", ReferenceInformationType="Direct", UV=np.ravel(UV)
    )
    paints = leaves(
        MappingInformationType="AllSame",
        ReferenceInformationType="IndexToDirect",
        Materials=np.array([0]),
    )
    layers = [("LayerElementUV", [0], uv), ("LayerElementMaterial", [0], paints)]
    used = [("LayerElement", [], leaves(Type=name, TypedIndex=0)) for name, *_ in layers]
    mesh = leaves(Vertices=POINTS.ravel(), PolygonVertexIndex=indices)
    paint = [*leaves(ShadingModel="lambert"), properties(("DiffuseColor", "Color", *COLOR))]
    objects = [
        ("Geometry", [1, "Geometry::", "Mesh"], [*mesh, *layers, ("Layer", [0], used)]),
        ("Model", [2, "Model::pyramid", "Mesh"], leaves(Version=232)),
        ("Material", [3, "Material::paint", ""], paint),
    ]
    links = [["OO", 2, 0], ["OO", 1, 2], ["OO", 3, 2]]
    if image:
        named = leaves(Type="Clip", FileName="C:\\skin.png", RelativeFilename="maps\\skin.png")
        objects += [
            ("Texture", [4, "Texture::skin", ""], named),
            ("Video", [5, "Video::skin", "Clip"], named + leaves(Content=image)),
        ]
        links += [["OP", 4, 3, "DiffuseColor"], ["OO", 5, 4]]
    if curve:
        line = leaves(Points=POINTS.ravel(), PointsIndex=np.array([0, 1, ~2]))
        objects += [
            ("Geometry", [6, "Geometry::", "Line"], line),
            ("Model", [7, "Model::wire", "Line"], leaves(Version=232)),
        ]
        links += [["OO", 7, 0], ["OO", 6, 7]]
    axes = [("UpAxis", 2), ("FrontAxis", 1), ("FrontAxisSign", -1)] if z_up else []
    settings = [*((name, "int", v) for name, v in axes), ("UnitScaleFactor", "double", 2.54)]
    return [
        ("FBXHeaderExtension", [], leaves(FBXVersion=7400)),
        ("GlobalSettings", [], [properties(*settings)]),
        ("Objects", [], objects),
        ("Connections", [], [("C", link, []) for link in links]),
    ]


def text_fbx(z_up=False, image=None, curve=False):
    def value(item):
        if isinstance(item, np.ndarray):
            return f"*{len(item)} {{\na: {words(item, ',')}\n}}"
        if isinstance(item, bytes):
            return f',\n"{base64.b64encode(item).decode()}"'
        return f'"{item}"' if isinstance(item, str) else str(item)

    def record(name, values, children):
        inside = " {{\n{}}}".format("".join(record(*c) for c in children)) if children else ""
        return f"{name}: {', '.join(map(value, values))}{inside}\n"

    records = "".join(record(*item) for item in _fbx_records(z_up, image, curve))
    return f"; FBX 7.4.0 project file\n{records}".encode()


def binary_fbx(z_up=False, image=None, curve=False):
    def value(item, is_id):
        if isinstance(item, np.ndarray):
            code, data = (b"d", item) if item.dtype.kind == "f" else (b"i", item.astype("<i4"))
            return code + struct.pack("<3I", len(item), 0, data.nbytes) + data.tobytes()
        if isinstance(item, str):
            item = "\0\1".join(item.split("::")[::-1]).encode()
            return b"S" + struct.pack("<I", len(item)) + item
        if isinstance(item, bytes):
            return b"R" + struct.pack("<I", len(item)) + item
        code, kind = (
            (b"D", "d") if isinstance(item, float) else (b"L", "q") if is_id else (b"I", "i")
        )
        return code + struct.pack(f"<{kind}", item)

    def records(items, at):
        data = b""
        for name, values, children in items:
            own = b"".join(value(item, len(values) > 1 and name != "P") for item in values)
            end = at + len(data) + 13 + len(name) + len(own)
            inside = records(children, end) if children else b""
            data += struct.pack("<3IB", end + len(inside), len(values), len(own), len(name))
            data += name.encode() + own + inside
        return data + bytes(13)

    header = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400)
    return header + records(_fbx_records(z_up, image, curve), len(header))


def three_ds(name=b"pyramid", image=None):
    def chunk(kind, *parts):
        data = b"".join(parts)
        return struct.pack("<HI", kind, 6 + len(data)) + data

    def counted(rows, dtype):
        return struct.pack("<H", len(rows)) + np.array(rows, dtype).tobytes()

    diffuse = chunk(0xA020, chunk(0x0011, bytes(round(255 * c) for c in COLOR)))
    texture = chunk(0xA200, chunk(0xA300, image + b"\0")) if image else b""
    material = chunk(0xAFFF, chunk(0xA000, b"paint\0"), diffuse, texture)
    painted = chunk(0x4130, b"paint\0", counted(range(6), "<u2"))
    faces = chunk(0x4120, counted([[*t, 7] for t in TRIANGLES], "<u2"), painted)
    points = chunk(0x4110, counted(POINTS, "<f4")) + chunk(0x4140, counted(UV, "<f4"))
    pyramid = chunk(0x4000, name + b"\0", chunk(0x4100, points, faces))
    return chunk(0x4D4D, chunk(0x3D3D, material, pyramid))


def step(prefix=".MILLI."):
    entities = []

    def add(text):
        entities.append(f"#{len(entities) + 1}={text};\n")
        return f"#{len(entities)}"

    def triple(kind, values):
        return add("{}('',({:f},{:f},{:f}))".format(kind, *values))

    points, faces = [triple("CARTESIAN_POINT", point) for point in POINTS], []
    for face in FACES:
        a, b, c = POINTS[face[:3]]
        axes = [triple("DIRECTION", axis) for axis in (np.cross(b - a, c - a), b - a)]
        place = add(f"AXIS2_PLACEMENT_3D('',{points[face[0]]},{','.join(axes)})")
        loop = add(f"POLY_LOOP('',({','.join(points[k] for k in face)}))")
        bound, plane = add(f"FACE_OUTER_BOUND('',{loop},.T.)"), add(f"PLANE('',{place})")
        faces.append(add(f"FACE_SURFACE('',({bound}),{plane},.T.)"))
    shell = add(f"CLOSED_SHELL('',({','.join(faces)}))")
    solid = add(f"FACETED_BREP('',{shell})")
    unit = add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))")
    space = add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit})) "
        "REPRESENTATION_CONTEXT('',''))"
    )
    shape = add(f"FACETED_BREP_SHAPE_REPRESENTATION('',({solid}),{space})")
    application = add("APPLICATION_CONTEXT('design')")
    discipline = add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
    product = add(f"PRODUCT('pyramid','pyramid','',({discipline}))")
    version = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    stage = add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
    definition = add(f"PRODUCT_DEFINITION('','',{version},{stage})")
    defined_shape = add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
    add(f"SHAPE_DEFINITION_REPRESENTATION({defined_shape},{shape})")
    return f"""ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
{"".join(entities)}ENDSEC;
END-ISO-10303-21;
""".encode()


WRITERS = {
    "a.3mf": threemf,
    "a.dae": collada,
    "text.fbx": text_fbx,
    "binary.fbx": binary_fbx,
    "a.3ds": three_ds,
    "a.step": step,
}
