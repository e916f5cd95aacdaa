"""Plain ray casting: the list of polygons, and what one ray made of each."""

import math

from viewer.blackboard import figures
from viewer.blackboard.board import Board
from viewer.blackboard.diagrams import rays
from viewer.textbook.geometry import Polygon
from viewer.tracing.replay import Moment


def draw(moment: Moment, board: Board) -> None:
    polygons, ray, hits = moment["polygons"], moment["ray"], moment["hits"]
    is_testing = moment.kind in ("hit", "miss")
    done = polygons.index(moment["polygon"]) + 1 if is_testing else len(polygons)
    found = {polygon: hits.get(polygon, math.inf) for polygon in polygons[:done]}

    def row(polygon: Polygon) -> list[str | Polygon]:
        if polygon not in found:
            return [polygon, "", "not yet tested"]
        t = ray.reaches(polygon.plane)
        if not ray.near <= t <= ray.far:
            return [polygon, "not between near and far", "a miss"]
        return [
            polygon,
            f"at t = {t:.3g}",
            "inside: a hit" if polygon in hits else "outside: a miss",
        ]

    header = ["Polygon", "The ray meets its plane      ", "That point is          "]
    lit = [done - 1] if is_testing else []
    area, rows = rays.structure_area(board), list(map(row, polygons))
    figures.table(board.structure, area, header, rows, lit, range(done, len(polygons)))
    earlier = (moment["y"] * board.camera.width + moment["x"]) * len(polygons)
    rays.draw_ray(moment, board, found, earlier, polygons[done:])
    if moment.kind == "miss" and ray.near <= (t := ray.reaches(moment["polygon"].plane)) <= ray.far:
        plane = board.slice.plane_line(moment["polygon"].plane)
        board.slice_floor.line(plane, board.key(board.theme.dim, "its plane", "dashed"), 1, True)
        board.key(board.theme.bad, "in the plane, but outside the polygon", "cross")
        board.slice.tick(board.slice.at(ray.at(t)), False)


DIAGRAM = rays.diagram("One ray against every polygon", draw)
