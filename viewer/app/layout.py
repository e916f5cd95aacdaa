"""Where each part of the window lies, in framebuffer pixels from the top left."""

from typing import NamedTuple

PANEL_WIDTH = 360
BAR_HEIGHT = 35
SMALLEST_WINDOW = (900, 560)
_LEAST_AT_FULL_SCALE = (1000, 560)


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def bottom(self) -> int:
        return self.y + self.height

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x < self.right and self.y <= y < self.bottom

    def cut_top(self, height: int) -> tuple["Rect", "Rect"]:
        height = max(min(height, self.height - 1), 0)
        rest = Rect(self.x, self.y + height, self.width, self.height - height)
        return self._replace(height=height), rest

    def halves(self, gap: int) -> tuple["Rect", "Rect"]:
        width = max((self.width - gap) // 2, 1)
        return self._replace(width=width), self._replace(x=self.right - width, width=width)

    def fitted(self, aspect: float) -> "Rect":
        """The largest rectangle of that width over height in the middle of this one."""
        width = max(min(self.width, round(self.height * aspect)), 1)
        height = max(round(width / aspect), 1)
        x, y = self.x + (self.width - width) // 2, self.y + (self.height - height) // 2
        return Rect(x, y, width, height)


class Layout(NamedTuple):
    panel: Rect
    toolbar: Rect
    lesson: Rect
    captions: tuple[Rect, Rect]
    pictures: Rect
    panes: tuple[Rect, Rect]  # the same one twice under a wipe
    verdict: Rect  # or the blackboard's controls


def interface_scale(size: tuple[int, int], content_scale: float, zoom: float) -> float:
    """Follow the desktop's scale, and grow with a large window, but never crowd out the panes."""
    wanted = max(content_scale, min(size[0] / 1500, size[1] / 850)) * zoom
    most = min(side / least for side, least in zip(size, _LEAST_AT_FULL_SCALE))
    return max(int(8 * min(wanted, most)) / 8, 0.75)


def arrange(size: tuple[int, int], scale: float, lesson_height: int, kind: str) -> Layout:
    panel_width, bar = min(round(PANEL_WIDTH * scale), size[0] // 2), round(BAR_HEIGHT * scale)
    line = max(round(2 * scale), 1)
    rest = Rect(panel_width + line, 0, max(size[0] - panel_width - line, 2), size[1])
    toolbar, rest = rest.cut_top(bar)
    if kind == "blackboard":  # it takes the whole width, and the panel keeps only its top row
        lesson, rest = Rect(0, rest.y, size[0], rest.height).cut_top(lesson_height)
        page, controls = rest.cut_top(max(rest.height - bar, 1))
        panel, none = Rect(0, 0, panel_width + line, bar), Rect(0, 0, 0, 0)
        return Layout(panel, toolbar, lesson, (none, none), page, (page, page), controls)
    lesson, rest = rest.cut_top(lesson_height)
    captions, rest = rest.cut_top(bar)
    pictures, verdict = rest.cut_top(max(rest.height - bar, 1))
    return Layout(
        Rect(0, 0, panel_width, size[1]),
        toolbar,
        lesson,
        captions.halves(line),
        pictures,
        (pictures, pictures) if kind == "wipe" else pictures.halves(line),
        verdict,
    )
