"""What to tell the user about each cause. `assets/exercises` has more for the textbook form."""

_NEVER_CLEARED = (
    "This scene is right when it is the first to be drawn, so something outlives the frame, "
    "such as a depth buffer at the top of the file. Make it anew inside draw."
)

# For draw(triangles, frame).
ADVICE = {
    "nothing-drawn": "Nothing is drawn. Set frame.id[y, x] = triangle.id where a triangle shows.",
    "only-corners": "Only the corners are drawn. Fill every pixel whose centre is inside.",
    "gaps": "Pixels exactly on a shared edge are drawn by neither triangle. "
    "Count a centre on an edge as inside (>= 0, not > 0), or give it to one side.",
    "one-winding": "Only triangles that run one way round are drawn. "
    "Divide the edge functions by the signed area, or accept either sign.",
    "half-pixel": "The picture is half a pixel off. "
    "The centre of pixel [y, x] is the point (x, y) itself: add no 0.5.",
    "rounded-corners": "The corners are rounded to whole pixels. Keep their fractions.",
    "bounding-box": "Each triangle's whole bounding box is filled. Test which pixels are inside.",
    "short-box": "The outermost row or column of a triangle is missed. "
    "Check the ends of your loops: range() leaves out its last value.",
    "outline": "The outlines are up to a pixel off. Draw a pixel only if its centre is inside: "
    "a span runs from ceil(left) to floor(right).",
    "upside-down": "The picture is upside down. y already runs down, so row 0 is the top.",
    "mirrored": "The picture is mirrored. x runs to the right, so column 0 is the left.",
    "transposed": "x and y are swapped. The arrays are indexed [y, x].",
    "wrapped": "What lies beyond one side of the frame comes back on the other. "
    "A negative index counts from the end: keep x and y inside the frame.",
    "wrong-id": "The right pixels are filled, but with triangles that are not there. "
    "Store the id of the triangle that you are drawing.",
    "flipped-depth-test": "The depth test is the wrong way round, so the farthest wins. "
    "Smaller z is nearer: draw if z < frame.depth[y, x].",
    "depth-cleared-near": "The depth buffer starts at the near plane, so nothing passes the test. "
    "It must start at 1.0 or beyond.",
    "no-depth-test": "The last triangle in the list always wins. "
    "Compare z with frame.depth[y, x], and store it when it passes.",
    "first-wins": "The first triangle to reach a pixel keeps it. A nearer one must replace it.",
    "plain-sort": "Whole triangles are ordered by one depth each, as in a plain sort. No order is "
    "right where they pierce or form a cycle: compare depths at each pixel, or cut them.",
    "reversed-sort": "Whole triangles are painted from near to far, so the farthest ends on top. "
    "Larger z is farther, and must come first.",
    "constant-depth": "Each triangle has one depth all over. Interpolate z for every pixel.",
    "always-stored": "A depth is stored even when it fails the test, so the buffer holds the last "
    "depth and not the nearest. Store it only where you set frame.id.",
    "wrong-depth": "The stored depths are not those of the triangles. "
    "z is linear in x and y, and each corner's weight comes from the edge opposite it.",
    "only-outlines": "Only the outlines are drawn. Fill each span from one end to the other.",
    "top-half": "Only the part of each triangle above its middle corner is drawn. "
    "The rows run on from there to the bottom corner, along another edge.",
    "bottom-half": "Only the part of each triangle below its middle corner is drawn. "
    "The rows begin at the top corner.",
    "only-first": "Only the first triangle is drawn. See that no return or break ends the loop.",
    "only-last": "Only the last triangle is drawn. "
    "See that the drawing is inside the loop, and that nothing in it clears the frame.",
    "shared-rows": "All the rows of your depths are one list, as [[1.0] * w] * h makes them. "
    "Make each anew, with [[1.0] * w for _ in range(h)], or use frame.depth.",
    "never-cleared": _NEVER_CLEARED,
    "compares-depths": "Every pixel shows the nearest triangle, as with a z-buffer, which this "
    "exercise's method cannot do here. Paint whole triangles, and compare no depths at pixels.",
    "unsorted": "The triangles are painted in the order of the list. "
    "Sort them by depth, and mind that sorted() returns a new list.",
    "one-corner": "Each triangle is sorted by one of its corners, which may be any. "
    "Take the farthest z of the three, or their mean.",
    "other-key": "The triangles are sorted well, but not by the depth that this exercise asks for.",
    "no-culling": "Every triangle is painted, whichever way it faces. "
    "Paint only those whose corners run anticlockwise in the picture.",
    "culled-fronts": "The front faces are culled and the back faces painted. As y runs down, "
    "a front face has (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x) < 0.",
    "reversed-list": "The right triangles are culled, but the first of the rest stays on top. "
    "Paint them in the order of the list, each over those before it.",
    "unknown": "This matches no common mistake. Print what your function does at that pixel.",
}

# For draw(polygons, camera, picture).
TEXTBOOK_ADVICE = {
    "nothing-drawn": "Nothing is drawn.",
    "flipped-depth-test": "The depth test is the wrong way round, so nothing passes it. "
    "Smaller z is nearer: paint if z < depth[x, y].",
    "depth-cleared-near": ADVICE["depth-cleared-near"],
    "never-cleared": _NEVER_CLEARED,
    "no-yield-from": "A function that takes steps runs only with yield from before its call. "
    "That is missing at {}.",
    "unknown": "This matches no common mistake. "
    "Step through your file on the blackboard, and click a pixel that ends up wrong.",
}
