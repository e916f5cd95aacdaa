"""Every CPU method as a page of plain Python. They share `geometry`, and nothing else.

Each has a `draw(polygons, camera, picture)` that yields a `Step` after each thing that it does.
"""
