"""Read figures back, by resvg, by PDFium and as plain XML."""

import ctypes
import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

SVG = "{http://www.w3.org/2000/svg}"
LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"


def pdf_page(path):
    (page,) = pytest.importorskip("pypdfium2").PdfDocument(path.read_bytes())
    return page


def rasterised(path, zoom=1):
    if path.suffix == ".pdf":  # a hair less, as PDFium rounds the size up
        image = pdf_page(path).render(zoom * 96 / 72 * (1 - 1e-5)).to_pil()
    else:
        resvg = pytest.importorskip("resvg_py")
        png = resvg.svg_to_bytes(svg_path=str(path), zoom=zoom, dpi=96, skip_system_fonts=True)
        image = Image.open(io.BytesIO(bytes(png)))
    return np.array(image.convert("RGBA")).astype(int)


def polylines(element):
    found = []
    for path in element.iter(f"{SVG}path"):
        for text in path.get("d").split("M")[1:]:
            points = np.array(re.findall(r"[-\d.]+", text), float).reshape(-1, 2)
            found.append(np.vstack([points, points[:1]]) if text.endswith("Z") else points)
    return found


def lengths(element):
    return np.array([np.hypot(*np.diff(line, axis=0).T).sum() for line in polylines(element)])


def group(path, name):
    return ElementTree.parse(path).find(f".//*[@id='{name}']")


def layers(path):
    return {layer.get(LABEL): layer for layer in ElementTree.parse(path).findall(f"{SVG}g")}


def on_paper(path):
    """The page's size and its paths, in millimetres from the top left."""
    if path.suffix == ".pdf":
        page = pdf_page(path)
        (width, height), mm = page.get_size(), 25.4 / 72
        lines = [line for item in page.get_objects() for line in _pdf_lines(item)]
        return (width * mm, height * mm), [(line - (0, height)) * (mm, -mm) for line in lines]
    root = ElementTree.parse(path).getroot()
    size = tuple(float(root.get(side).removesuffix("mm")) for side in ("width", "height"))
    box = np.array(root.get("viewBox").split(), float)
    return size, [(line - box[:2]) * size / box[2:] for line in polylines(root)]


def _pdf_lines(item):
    from pypdfium2 import raw

    lines, x, y = [], ctypes.c_float(), ctypes.c_float()
    for number in range(raw.FPDFPath_CountSegments(item)):
        segment = raw.FPDFPath_GetPathSegment(item, number)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        if raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_MOVETO:
            lines.append([])
        lines[-1].append(item.get_matrix().on_point(x.value, y.value))
    return map(np.array, lines)
