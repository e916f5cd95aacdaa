"""The largest inputs that are accepted. Anything larger is refused before it is allocated."""

MAX_TRIANGLES = 10_000_000
MAX_VERTICES = 3 * MAX_TRIANGLES
MAX_IMAGE_SIDE = 8192
MAX_PAGE_SIDE = 100_000  # millimetres
MAX_STRUCTURE_BYTES = 2 << 30  # for any one tree, grid or set of fragment lists
MAX_COORDINATE = 1e100  # so that products of coordinates stay finite

# The textbook methods are plain Python.
MAX_TRACED_POLYGONS = 200
MAX_TRACED_CORNERS = 2000
MAX_TRACED_SIZE = (128, 96)
MAX_TRACED_STEPS = 3_000_000
