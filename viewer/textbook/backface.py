"""Back-face removal, and nothing else.

Idea:  the back of a closed solid is hidden by its front. A polygon faces the eye if its normal N
       and the vector V to the eye are less than 90 degrees apart, so that N · V > 0.
Cost:  one dot product for each polygon, and no memory. It removes about half of them.
Fails: wherever one front face hides another: on everything but a single convex solid.
"""

from viewer.textbook.geometry import Camera, Picture, Point, Polygon, Step, Steps


def draw(polygons: list[Polygon], camera: Camera, picture: Picture) -> Steps[None]:
    for polygon in polygons:
        normal = normal_of(polygon)
        view = camera.view_vector(polygon.corners[0])  # from the polygon to the eye
        dot = normal.dot(view)
        product = f"N · V = {normal} · {view} = {dot:.3g}"
        if dot > 0:
            picture.fill(camera.project(polygon))
            yield Step(f"{product}, above 0: {polygon} faces the eye, so paint it.", "front")
        else:
            yield Step(f"{product}: {polygon} does not face the eye, so cull it.", "back")


def normal_of(polygon: Polygon) -> Point:
    """The cross product of the two edges at a corner. Only its direction matters."""
    ring = polygon.corners
    triples = zip(ring, ring[1:] + ring[:1], ring[2:] + ring[:2])
    products = [(b - a).cross(c - a) for a, b, c in triples]
    return max(products, key=polygon.plane.normal.dot)  # a concave corner's points backwards
