"""A lesson's text, and the way to the next one."""

from viewer.app.gui import text_layout, theme, widgets
from viewer.app.layout import Rect
from viewer.app.settings import Settings
from viewer.app.sources import Sources
from viewer.scene.loading import lessons


def height(settings: Settings, width: int) -> int:
    if settings.lesson is None or settings.layout == "all":  # the tiles need the room
        return 0
    wrap = width - widgets.scaled(20)
    paragraphs = [len(text_layout.wrapped(words, wrap)) for words in _lesson_paragraphs(settings)]
    return int(sum(paragraphs) * text_layout.text_size("x")[1]) + widgets.scaled(
        38 + 5 * len(paragraphs)
    )


def draw(settings: Settings, sources: Sources, rect: Rect) -> None:
    if settings.lesson is None or rect.height == 0:
        return
    with widgets.colored(window_bg=theme.LESSON), widgets.window("lesson text", rect):
        course = list(lessons())
        place = course.index(sources.source) if sources.source in course else None
        width = widgets.scaled(92)
        with widgets.font("bold"):
            number = "" if place is None else f"{place + 1}. "
            widgets.label(number + settings.lesson.title, width=rect.width - 3.5 * width)
        paragraphs = _lesson_paragraphs(settings)
        for slot, (name, step) in enumerate((("Close", 0), ("Next", 1), ("Previous", -1)), start=1):
            if step and (place is None or not 0 <= place + step < len(course)):
                continue
            widgets.same_line(rect.width - slot * (width + widgets.scaled(6)) - widgets.scaled(4))
            if widgets.button(name, "Next lesson" if step > 0 else name, width):
                if place is not None and step:
                    sources.open(course[place + step])
                else:
                    settings.lesson = None
        for words in paragraphs:
            widgets.text(words, theme.WARNING if words.startswith("Try: ") else theme.TEXT)


def _lesson_paragraphs(settings: Settings) -> list[str]:
    assert settings.lesson
    text, attempt = (" ".join(w.split()) for w in (settings.lesson.text, settings.lesson.try_this))
    return [words for words in (text, attempt and f"Try: {attempt}") if words]
