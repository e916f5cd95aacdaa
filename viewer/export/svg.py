"""A vector figure as SVG, in groups and layers that an editor can restyle."""

from itertools import groupby, pairwise

from viewer.export.figure.description import SEAM, Figure, Gradient, Layer, Surfaces
from viewer.export.svg_text import as_text, background, document, hex_color, path_data


def encoded(figure: Figure) -> bytes:
    body = [background(figure.page, figure.background)] if figure.background else []
    for surfaces in figure.surfaces:
        body += _surfaces(surfaces, figure.object_names)
    for layer in figure.layers:
        body += _layer(layer)
    return document(figure.page, figure.title, figure.caption, body).encode()


def _surfaces(surfaces: Surfaces, names: list[str]) -> list[str]:
    own = surfaces.view and f"{surfaces.view}-"  # before each id
    gradients, elements = _areas(surfaces, own)
    body = ["<defs>", *gradients, "</defs>"] if gradients else []
    outline = "".join(path_data(surfaces.outline))
    body.append(f'<clipPath id="{own}outline"><path d="{outline}"/></clipPath>')
    clipped = f'clip-path="url(#{own}outline)"'
    if not surfaces.disjoint:
        return [*body, f'<g id="{own}surfaces" stroke-width="{SEAM}" {clipped}>', *elements, "</g>"]
    body += [
        f'<g id="{own}seams" {clipped}>',
        f'<use xlink:href="#{own}surfaces" stroke-width="{SEAM}"/>',
        "</g>",
        f'<g stroke-width="0"><g id="{own}surfaces">',
    ]
    for number, members in groupby(zip(surfaces.areas, elements), key=lambda pair: pair[0].object):
        body.append(f'<g id="{own}object-{number + 1}" inkscape:label="{as_text(names[number])}">')
        body += [*(element for _, element in members), "</g>"]
    return [*body, "</g></g>"]


def _areas(surfaces: Surfaces, own: str) -> tuple[list[str], list[str]]:
    """The gradients that the areas need, and a `path` for each."""
    data, bounds = path_data(surfaces.paths), pairwise(surfaces.paths.bounds().tolist())
    gradients, elements = [], []
    for number, (area, (start, stop)) in enumerate(zip(surfaces.areas, bounds)):
        fill = f"url(#{own}paint-{number})" if area.gradient else hex_color(area.color)
        if area.gradient:
            gradients.append(_gradient(f"{own}paint-{number}", area.gradient))
        more = f' stroke="{fill}"' if area.seamed else ""
        more += f' fill-opacity="{area.opacity:.3f}"' if area.opacity < 1 else ""
        elements.append(f'<path fill="{fill}"{more} d="{"".join(data[start:stop])}"/>')
    return gradients, elements


def _gradient(name: str, gradient: Gradient) -> str:
    stops = (
        f'<stop offset="{share:.4g}" stop-color="{hex_color(color)}"/>'
        for share, color in zip(gradient.shares, gradient.colors)
    )
    return (
        f'<linearGradient id="{name}" gradientUnits="userSpaceOnUse" '
        + 'x1="{:.3f}" y1="{:.3f}" x2="{:.3f}" y2="{:.3f}">'.format(*gradient.axis)
        + f"{''.join(stops)}</linearGradient>"
    )


def _layer(layer: Layer) -> list[str]:
    dashes = ' stroke-dasharray="{:g} {:g}"'.format(*layer.dashes) if layer.dashes else ""
    body = [
        f'<g id="{layer.name}" inkscape:groupmode="layer" inkscape:label="{layer.name}" '
        f'fill="none" stroke="{hex_color(layer.color)}" stroke-width="{layer.width:.4g}"{dashes}>'
    ]
    for opacity, data in zip(layer.opacities, path_data(layer.paths)):
        faded = f' stroke-opacity="{opacity}"' if opacity < 1 else ""
        body.append(f'<path{faded} d="{data}"/>')
    return [*body, "</g>"]
