"""What a press and a drag do on the edit page. Places are in page units."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from viewer.app import orbit
from viewer.app.editing.editor import Editor, Selection
from viewer.blackboard.edit_page import EditPage, Handle
from viewer.blackboard.shapes import XY
from viewer.scene import editing, solids
from viewer.scene.editing import Item
from viewer.textbook.geometry import Plane, Point

Drag = Callable[[XY], None]

_REACH = 9.0
_TURN_STEP = 5  # degrees
_RADIANS_A_UNIT = 0.008
_WALL_HEIGHTS = (7, 5, 9, 4)  # in steps, above and below the target; they differ so that all show
_PLANK_WIDTH, _PLANK_TILT, _PLANK_OVERHANG = 0.11, 0.12, 0.07  # of the picture's height
_PLANK_SHIFTS = (0, -0.045, 0.045)  # in depth, so that a sort of three has no ties


class Press:
    """One press of a button. `drag` is told of each move, and `click` if there was none."""

    def __init__(self, editor: Editor, shown: EditPage, at: XY, is_left: bool) -> None:
        self.editor, self.at = editor, at
        self.picture, self.plan = shown.page.picture, shown.plan
        self.in_plan, self.step = self.plan.rect.holds(*at), editor.view.step
        self.click: Callable[[], None] = lambda: None
        self.drag: Drag = lambda _: None
        near = [h for h in shown.handles if math.dist(h.at, at) <= _REACH]
        if editor.tool == "draw":
            near = [handle for handle in near if handle.kind == "eye"]
        if not (self.in_plan or self.picture.rect.inset(-_REACH).holds(*at)):
            return
        if not is_left:
            self.drag = self._pan_plan() if self.in_plan else self._orbit()
        elif near:
            self.drag = self._by_handle(min(near, key=lambda handle: math.dist(handle.at, at)))
        elif editor.tool == "draw":
            self.drag = self._draw_wall if self.in_plan else self._draw_plank
        else:
            self._select(shown)

    def _select(self, shown: EditPage) -> None:
        editor, face = self.editor, self._face_under(shown)
        if face is None:
            self.click = lambda: setattr(editor, "selection", None)
            self.drag = self._pan_plan() if self.in_plan else self._orbit()
            return
        found, was_selected = editor.selection_of(face), face in editor.selected_faces
        if not was_selected:
            editor.selection = Selection(found.item)
        elif editor.selection == Selection(found.item) and len(editor.selected_faces) > 1:
            self.click = lambda: setattr(editor, "selection", found)
        through = Point(*editor.items[found.item].centre)
        start = self._point(self.at, through)
        self.drag = self._editing(
            lambda item, at: editing.moved(item, self._point(at, through) - start, self.step)
        )

    def _face_under(self, shown: EditPage) -> int | None:
        """What is selected comes first, so that it can be dragged from under others."""
        faces = self.editor.selected_faces
        if self.in_plan:
            own = [shape for shape in self.plan.shapes if shape.face in faces]
            pages = (shown.page._replace(shapes=shapes) for shapes in (own, self.plan.shapes))
            return next((f for page in pages if (f := page.face_at(*self.at)) is not None), None)
        ray = self.picture.camera.ray(*self.picture.screen_at(*self.at))
        hits = [
            (p.face not in faces, t, p.face)
            for p in shown.polygons
            if (t := ray.hits(p)) is not None
        ]
        return min(hits)[2] if hits else None

    def _by_handle(self, handle: Handle) -> Drag:
        if handle.kind in ("eye", "target"):
            return lambda at: self._move_camera(handle.kind, at)
        if handle.kind == "turn":
            return self._editing(self._turned)
        if handle.kind == "corner":
            return self._editing(lambda item, at: self._with_corner(item, handle.number, at))
        start, end = np.array(handle.ends)
        return self._editing(lambda item, at: self._with_end(item, start, end, at))

    def _editing(self, edit: Callable[[Item, XY], Item]) -> Drag:
        """Each move starts from the item as it was at the press, so that rounding cannot add up."""
        first: list[Item] = []

        def from_first(item: Item, at: XY) -> Item:
            first[:] = first or [item]
            return edit(first[0], at)

        return lambda at: self.editor.change(lambda item: from_first(item, at), self)

    def _point(self, at: XY, through: Point) -> Point:
        """The point under a place: in the plan's level, or as far ahead as `through`."""
        if self.in_plan:
            return self.plan.point_at(*at)
        camera = self.picture.camera
        return camera.ray(*self.picture.screen_at(*at)).at(camera.distance_to(through))

    def _on_grid(self, at: XY, level_of: np.ndarray) -> np.ndarray:
        point = editing.snapped(self.plan.point_at(*at), self.step)
        point[self.plan.plan.up_axis] = level_of[self.plan.plan.up_axis]
        return point

    def _turned(self, item: Item, at: XY) -> Item:
        centre, camera = Point(*item.centre), self.picture.camera
        axis = self.plan.up if self.in_plan else Point(0, 0, 0) - camera.forward
        a, b = (self._point(place, centre) - centre for place in (self.at, at))
        angle = math.atan2(a.cross(b).dot(axis), a.dot(b) - a.dot(axis) * b.dot(axis))
        degrees = _TURN_STEP * round(math.degrees(angle) / _TURN_STEP)
        return editing.turned(item, axis, degrees, self.step)

    def _with_end(self, item: Item, start: np.ndarray, end: np.ndarray, at: XY) -> Item:
        to = self._on_grid(at, end)
        too_short = math.dist(start, to) < self.step / 2
        return item if too_short else editing.with_end_moved(item, start, end, to, self.step)

    def _with_corner(self, item: Item, corner: int, at: XY) -> Item:
        ray = self.picture.camera.ray(*self.picture.screen_at(*at))
        t = ray.reaches(Plane(Point(*item.corners[0]), Point(*item.scene.mesh.face_normals[0])))
        if not math.dist(ray.at(t), item.corners[corner]) < 2 * self.plan.plan.extent:
            return item  # it is seen nearly edge-on
        return editing.with_corner_moved(item, corner, np.array(ray.at(t)), self.step)

    def _move_camera(self, which: str, at: XY) -> None:
        camera = self.editor.settings.camera
        to = tuple(self._on_grid(at, np.array(getattr(camera, which))).tolist())
        if to not in (camera.eye, camera.target):
            self.editor.move_camera(replace(camera, **{which: to}), self)  # type: ignore[arg-type]

    def _orbit(self) -> Drag:
        settings, camera = self.editor.settings, self.editor.settings.camera

        def drag(at: XY) -> None:
            dx, dy = np.subtract(at, self.at) * _RADIANS_A_UNIT
            settings.move_camera(orbit.orbited(camera, -dx, dy))

        return drag

    def _pan_plan(self) -> Drag:
        plan, start = self.plan.plan, self.plan.point_at(*self.at)

        def drag(at: XY) -> None:
            self.editor.plan = plan._replace(
                centre=plan.centre.plus(start - self.plan.point_at(*at))
            )

        return drag

    def _draw_wall(self, at: XY) -> None:
        """Its front is towards the eye."""
        level, up = editing.snapped(self.plan.plan.centre, self.step), np.array(self.plan.up)
        a, b = self._on_grid(self.at, level), self._on_grid(at, level)
        if np.cross(b - a, up) @ np.array(self.picture.camera.view_vector(Point(*a))) < 0:
            a, b = b, a
        half = up * self.step * self._in_turn(_WALL_HEIGHTS)
        if (a != b).any():
            self._add([a - half, b - half, b + half, a + half])

    def _draw_plank(self, at: XY) -> None:
        camera = self.picture.camera
        start, end = (np.array(self.picture.screen_at(*place)) for place in (self.at, at))
        if (length := math.dist(start, end)) < 0.05 * camera.height:
            return
        along, middle = (end - start) / length * camera.height, camera.distance_to(camera.target)
        height = camera.pixel_size * camera.height * (middle if camera.perspective else 1)
        shift = self._in_turn(_PLANK_SHIFTS)
        a, b = (
            np.array(camera.ray(*(place - side * _PLANK_OVERHANG * along)).at(ahead))
            for place, side in ((start, 1), (end, -1))
            for ahead in [middle + (side * _PLANK_TILT + shift) * min(height, 2 * middle)]
        )
        across = np.cross(b - a, camera.forward)
        across *= _PLANK_WIDTH / 2 * height / np.linalg.norm(across)
        a, b, across = (editing.snapped(part, self.step / 2) for part in (a, b, across))
        if across.any():
            self._add([a - across, b - across, b + across, a + across])

    def _in_turn(self, values: tuple[float, ...]) -> float:
        """The one for the polygon that is being drawn."""
        return values[(len(self.editor.items) - self.editor.is_within(self)) % len(values)]

    def _add(self, corners: list[np.ndarray]) -> None:
        self.editor.add(solids.polygon(editing.rounded_polygon(np.array(corners), self.step)), self)
