"""My own hidden-surface method.

    hsr-viewer --method-file THIS_FILE    shows it beside OpenGL, and reloads it on every save
    hsr-viewer check THIS_FILE            grades it, and says what is wrong

`triangles` is a list in the scene's order, already projected, and clipped at near and far.

    triangle.corners    three points, each with .x, .y and .z; they may run either way round
    triangle.id         its place in the list
    triangle.color      (red, green, blue), from 0 to 1

x runs to the right and y runs down, in pixels. The centre of pixel [y, x] is the point (x, y)
itself. Corners may lie outside the frame. z is 0 at the near plane and 1 at the far plane, and it
is linear in x and y.

`frame` is yours to fill. Its arrays are NumPy's, indexed [y, x].

    frame.width, frame.height
    frame.id[y, x]       the triangle that this pixel shows; starts as -1, the background
    frame.depth[y, x]    a depth buffer, if you want one; starts as 1.0
"""


def draw(triangles, frame):
    # This only marks the corners. Make it show the nearest triangle at every pixel.
    for triangle in triangles:
        for corner in triangle.corners:
            x, y = round(corner.x), round(corner.y)
            if 0 <= x < frame.width and 0 <= y < frame.height:
                frame.id[y, x] = triangle.id
