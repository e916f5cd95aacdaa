"""The materials of glTF, reduced to one colour a face. They are mixed in linear light."""

import math
from functools import lru_cache
from urllib.parse import unquote

import numpy as np

from viewer.errors import SceneError
from viewer.scene import values
from viewer.scene.formats import assembly, textures
from viewer.scene.formats.gltf_data import Document, decode_data_uri, is_data_uri
from viewer.scene.formats.gltf_primitives import Primitive
from viewer.scene.formats.source import Source
from viewer.scene.formats.table import Table

_WHITE = (1.0, 1.0, 1.0, 1.0)
_GLOSSY = "KHR_materials_pbrSpecularGlossiness"
_WRAPS: dict[float, textures.Wrap] = {33071: "clamp", 33648: "mirror"}
_OTHER_IMAGES = ("EXT_texture_webp", "EXT_texture_avif", "MSFT_texture_dds", "KHR_texture_basisu")


class Materials:
    def __init__(self, document: Document, source: Source) -> None:
        self._document, self._source = document, source
        self._image = lru_cache(textures.IMAGES_KEPT)(self._read_image)

    def of(self, primitive: Primitive) -> Table | None:
        if "material" not in primitive.table:
            return None
        if (
            0
            <= primitive.table.number("material")
            < len(self._document.root.items("materials", ()))
        ):
            return self._document.follow(primitive.table, "material", "materials")
        self._source.note("a material is not defined: its faces are plain")
        return None

    def face_colors(self, primitive: Primitive) -> np.ndarray:
        """Each triangle's sRGB and opacity, which may be `CUT_AWAY`."""
        material = self.of(primitive)
        if not material and "COLOR_0" not in primitive.attributes:
            return assembly.plain_colors(len(primitive.triangles))
        colors = self._base_colors(primitive, material or Table({}))
        if material and (glow := self._emission(primitive, material)) is not None:
            # The brighter the glow, the less of the lit colour shows, so that its hue is kept.
            glow /= np.maximum(glow.max(axis=1, keepdims=True), 1)
            colors[:, :3] = glow + colors[:, :3] * (1 - glow.max(axis=1, keepdims=True))
        colors[:, :3] = textures.to_srgb(colors[:, :3])
        colors[colors[:, 3] == 0, 3] = assembly.CUT_AWAY
        assembly.lighten_black(self._source, colors)
        return np.minimum(colors, 1).astype(np.float32)

    def _base_colors(self, primitive: Primitive, material: Table) -> np.ndarray:
        """The product of the factor, the vertices' colours and the texture."""
        model, name = material.table("pbrMetallicRoughness"), "baseColor"
        if _GLOSSY in material.table("extensions"):
            model, name = material.table("extensions").table(_GLOSSY), "diffuse"
        written = [*model.items(f"{name}Factor", _WHITE), 1.0][:4]  # some leave out the alpha
        factor = np.clip(values.numbers(model.name(f"{name}Factor"), written, 4), 0, 1)
        colors = np.tile(factor, (len(primitive.triangles), 1))
        most_opaque = colors[:, 3].copy()
        if is_tinted := "COLOR_0" in primitive.attributes:
            rows = primitive.attribute("COLOR_0", "VEC3", "VEC4", normalized=True)
            tints = np.clip(np.nan_to_num(rows, nan=1), 0, 1)[primitive.triangles]
            colors[:, : rows.shape[1]] *= tints.mean(axis=1)
            most_opaque *= tints[..., 3].max(axis=1) if rows.shape[1] == 4 else 1

        cutoff = None  # the least opacity of a texel that shows
        if (mode := material.get("alphaMode", "OPAQUE")) != "BLEND":
            least = material.number("alphaCutoff", 0.5) if mode == "MASK" else 0
            cutoff = least / np.maximum(most_opaque, 1e-30)
            colors[:, 3] = cutoff <= 1 + 1e-7
        if f"{name}Texture" in model:
            means = self._texel_means(primitive, model, f"{name}Texture", cutoff)
            colors *= np.nan_to_num(means, nan=1)
            if not is_tinted:
                plain = np.array(textures.plain_color(textures.to_srgb(factor).tolist()))
                colors[np.isnan(means[:, 0]), :3] = textures.to_linear(plain)
        return colors

    def _emission(self, primitive: Primitive, material: Table) -> np.ndarray | None:
        written = list(material.items("emissiveFactor", (0, 0, 0)))[:3]
        factor = np.clip(values.numbers(material.name("emissiveFactor"), written, 3), 0, 1)
        if not factor.any():
            return None
        extension = material.table("extensions").table("KHR_materials_emissive_strength")
        strength = min(max(extension.number("emissiveStrength", 1), 0), 1e9)
        glow = np.tile(factor * strength, (len(primitive.triangles), 1))
        if "emissiveTexture" in material:
            means = self._texel_means(primitive, material, "emissiveTexture", np.zeros(len(glow)))
            glow *= np.nan_to_num(means[:, :3])
        return glow

    def _texel_means(
        self, primitive: Primitive, owner: Table, key: str, cutoff: np.ndarray | None
    ) -> np.ndarray:
        """NaN for the faces that cannot have the texture, with a note."""
        counts = np.full(len(primitive.triangles), 3)
        try:
            if texture := self._texture(owner.table(key)):
                uv = _coordinates(primitive, owner.table(key))[primitive.triangles.ravel()]
                means = textures.mean_texels(texture, uv, counts, cutoff)
                if np.isnan(means).any():
                    self._source.note(textures.UNMAPPED)
                return means
        except SceneError as error:
            textures.note_unreadable(self._source, owner.name(key), error)
        return np.full((len(counts), 4), np.nan)

    def _texture(self, reference: Table) -> textures.Texture | None:
        document = self._document
        texture = document.follow(reference, "index", "textures")
        holders = [texture, *map(texture.table("extensions").table, _OTHER_IMAGES)]
        holder = next((holder for holder in holders if "source" in holder), texture)
        image = self._image(document.index("images", holder.get("source"), holder.name("source")))
        if not image or "sampler" not in texture:
            return image
        sampler = document.follow(texture, "sampler", "samplers")
        u, v = (_WRAPS.get(sampler.number(key, 0), "repeat") for key in ("wrapS", "wrapT"))
        return image._replace(wrap=(u, v))

    def _read_image(self, index: int) -> textures.Texture | None:
        source, image = self._source, self._document.entry("images", index)
        if "bufferView" in image:
            return textures.from_bytes(source, bytes(self._document.view_bytes(image)), image.path)
        if is_data_uri(uri := image.text("uri")):
            return textures.from_bytes(source, decode_data_uri(uri), image.path)
        return textures.from_file(source, uri if source.find(uri) else unquote(uri))


def _coordinates(primitive: Primitive, reference: Table) -> np.ndarray:
    """Each vertex's place in the texture, with v turned to run upwards."""
    transform = reference.table("extensions").table("KHR_texture_transform")
    key = f"TEXCOORD_{transform.whole('texCoord', reference.whole('texCoord', 0))}"
    if key not in primitive.attributes:
        return np.full((len(primitive.points), 2), np.nan)
    u, v = (primitive.attribute(key, "VEC2") * transform.numbers("scale", 2, (1, 1))).T
    angle, (left, top) = transform.number("rotation", 0), transform.numbers("offset", 2, (0, 0))
    cos, sin = math.cos(angle), math.sin(angle)
    return np.column_stack([left + cos * u + sin * v, 1 - (top - sin * u + cos * v)])
