"""Questions on the three z-buffers and the A-buffer."""

from itertools import combinations

from viewer.blackboard.questions import marks
from viewer.blackboard.questions.question import (
    MOST_CHOICES,
    YES_NO,
    Asker,
    Question,
    Questions,
    by_name,
    depth_digits,
    one_of,
)
from viewer.blackboard.run import Run
from viewer.text import listed
from viewer.textbook.abuffer import Fragment
from viewer.textbook.zbuffer import FAR
from viewer.textbook.zbuffer_hier import below
from viewer.tracing.replay import Moment

_FATES = {
    "hidden": ("Drop it", "Only an opaque fragment on every sample hides all that is behind it."),
    "single": ("Keep it alone", "It hides all that the pixel held, so no list is needed."),
    "listed": (
        "Link it into the list",
        "Nothing is sure to hide it, and it is not sure to hide the rest: the blend will tell.",
    ),
}


def zbuffer(moment: Moment, run: Run) -> Questions:
    """Against an empty pixel the answer is foregone."""
    is_test = moment.kind in ("passed", "failed") and moment["stored"] < FAR
    if is_test and (digits := depth_digits(moment["z"] - moment["stored"])):
        yield _depth_test(moment, f"has depth {moment['z']:.{digits}f}", digits)


def scanline_z(moment: Moment, run: Run) -> Questions:
    for question in zbuffer(moment, run):
        z, dz = moment["z"], moment["dz"]
        # Two rounded numbers are added, so the gap must be wider.
        digits = depth_digits((z - moment["stored"]) / 2)
        if digits and moment["follows"] and round(dz, digits):
            how = f"moves on from depth {z - dz:.{digits}f} by {dz:+.{digits}f}"
            yield _depth_test(moment, how, digits)
        else:
            yield question


def _depth_test(moment: Moment, how: str, digits: int) -> Question:
    x, y, polygon, passed = moment["x"], moment["y"], moment["polygon"], moment.kind == "passed"
    z, stored = (f"{moment[name]:.{digits}f}" for name in ("z", "stored"))
    return one_of(
        moment,
        "depth test",
        f"Next, at ({x}, {y}), {polygon} {how}, and the buffer holds {stored}. Does it pass?",
        YES_NO,
        not passed,
        f"A depth passes if it is less than the stored one, and {z} {'<' if passed else '>'} "
        f"{stored}.",
        marks.pixel(x, y),
        focus=y,
        likeness=(polygon.name, z, stored),
    )


def zbuffer_hier(moment: Moment, run: Run) -> Questions:
    yield from zbuffer(moment, run)
    if moment.kind not in ("hidden", "open"):
        return
    polygon, level, x, y, z = (moment[name] for name in ("polygon", "level", "x", "y", "z"))
    finer = moment["pyramid"][level - 1]
    depths, size = [finer[cell] for cell in below(x, y) if cell in finer], 2**level
    if min(depths) < FAR and (digits := depth_digits(z - moment["stored"])):
        hidden = moment.kind == "hidden"
        yield one_of(
            moment,
            "pyramid",
            f"{polygon} begins at depth {z:.{digits}f}. Under the cell marked ? are "
            f"the depths {listed([f'{d:.{digits}f}' for d in depths])}. What happens in this cell?",
            (f"Skip {polygon}", "Go down a level"),
            not hidden,
            f"A cell stands for the farthest depth under it, {max(depths):.{digits}f}. {polygon} "
            + ("begins beyond even that." if hidden else "begins nearer than that."),
            marks.block(x * size, y * size, size, size),
            focus=y * size + size // 2,
            likeness=(polygon.name, *sorted(round(depth, digits) for depth in depths)),
        )


def abuffer() -> Asker:
    held: dict[tuple[int, int], list[Fragment]] = {}  # a step may drop what its pixel had

    def ask(moment: Moment, run: Run) -> Questions:
        if moment.kind in _FATES:
            place = moment["x"], moment["y"]
            before, held[place] = held.get(place, []), list(moment["pixel"].fragments)
            if 0 < len(before) <= 3:
                yield from _fate(moment, before)
        elif moment.kind == "sort":
            yield from _first_blended(moment)

    return ask


def _fate(moment: Moment, before: list[Fragment]) -> Questions:
    new, x, y = moment["new"], moment["x"], moment["y"]

    def described(fragment: Fragment) -> str:
        whole = len(fragment.mask) == len(moment["samples"])
        kind = "opaque" if fragment.polygon.opacity == 1 else "glass"
        samples = "all samples" if whole else "some samples"
        return f"{fragment.polygon} (depth {fragment.depth:.{digits}f}, {kind}, {samples})"

    if digits := depth_digits(*(new.depth - old.depth for old in before)):
        yield one_of(
            moment,
            "fragment",
            f"Pixel ({x}, {y}) holds {listed(list(map(described, before)))}. "
            f"What becomes of {described(new)}?",
            [fate for fate, _ in _FATES.values()],
            list(_FATES).index(moment.kind),
            _FATES[moment.kind][1],
            marks.pixel(x, y),
            focus=y,
            likeness=tuple(map(described, [*before, new])),
        )


def _first_blended(moment: Moment) -> Questions:
    depths = {fragment.polygon: fragment.depth for fragment in moment["pixel"].fragments}
    digits = depth_digits(*(a - b for a, b in combinations(depths.values(), 2)))
    if digits and len(depths) <= MOST_CHOICES:
        choices, first = by_name(list(depths)), next(iter(depths))
        found = listed([f"{polygon} at depth {depths[polygon]:.{digits}f}" for polygon in choices])
        yield one_of(
            moment,
            "blend",
            f"The list has {found}. Which is blended first?",
            choices,
            choices.index(first),
            "Blending runs from front to back: each fragment takes its share of what the nearer "
            "ones let through.",
            marks.pixel(moment["x"], moment["y"]),
            focus=moment["y"],
            likeness=tuple(polygon.name for polygon in choices),
        )
