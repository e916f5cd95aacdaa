"""Choose a run's questions: few, of every kind, and with every answer."""

from collections import defaultdict
from collections.abc import Callable, Hashable

from viewer.blackboard.questions import areas, buffers, ordering, overlaps, rays, scanline
from viewer.blackboard.questions.question import Asker, Question, Questions
from viewer.blackboard.run import Run
from viewer.tracing.catalogue import ENTRIES

MOST_QUESTIONS = 16
_MOST_ALIKE = 4  # with one topic and answer, but for the topics in _ONCE_EACH
_MOST_KEPT = 256  # of those, to choose from

_ASKERS: dict[str, Asker] = {
    "zbuffer": buffers.zbuffer,
    "zbuffer-hier": buffers.zbuffer_hier,
    "scanline-z": buffers.scanline_z,
    "scanline": scanline.scanline,
    "warnock": areas.warnock,
    "octree": areas.octree,
    "backface": ordering.backface,
    "painter": ordering.painter,
    "bsp": ordering.bsp,
    "depth-sort": overlaps.depth_sort,
    "object-space": overlaps.object_space,
    "hidden-line": overlaps.hidden_line,
    **{name: rays.ray_caster for name in ENTRIES if name.startswith("raycast")},
}
_ONCE_EACH = {"painted next", "active edges"}  # topics whose answer is new every time


def candidates(run: Run, check: Callable[[], None]) -> Questions:
    """All that could be asked. The first step has no page before it."""
    name = run.problem.method.name
    ask = buffers.abuffer() if name == "abuffer" else _ASKERS[name]
    for moment in run.moments(check):
        yield from (question for question in ask(moment, run) if question.step > 0)


def choose_questions(run: Run, check: Callable[[], None]) -> list[Question]:
    """In the order of their steps, with at most one for each.

    A user's method gets none: it need not keep the variables that they read, and if it is faulty,
    its steps would contradict their reasons.
    """
    groups: dict[Hashable, _Sample] = defaultdict(_Sample)
    for question in candidates(run, check) if run.is_built_in else ():
        groups[question.topic, question.topic in _ONCE_EACH or question.right].add(question)
    queues = [_spread(group.distinct()) for group in groups.values()]
    queues.sort(key=len)  # a rare kind has the first claim to a step
    chosen: dict[int, Question] = {}
    for turn in range(MOST_QUESTIONS):
        for queue in queues:
            free = next((each for each in queue if each.step not in chosen), None)
            if free and (turn < _MOST_ALIKE or free.topic in _ONCE_EACH):
                chosen[free.step] = free
    return sorted(list(chosen.values())[:MOST_QUESTIONS], key=lambda question: question.step)


class _Sample:
    """Evenly spaced questions out of any number, in bounded memory."""

    def __init__(self) -> None:
        self._kept: list[Question] = []
        self._seen, self._stride = 0, 1

    def add(self, question: Question) -> None:
        if self._seen % self._stride == 0:
            self._kept.append(question)
        if len(self._kept) == _MOST_KEPT:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._seen += 1

    def distinct(self) -> list[Question]:
        """Neighbouring pixels often have the same numbers, and so the same question."""
        first: dict[Hashable, Question] = {}
        for question in self._kept:
            first.setdefault(question.likeness or question.step, question)
        return list(first.values())


def _spread(questions: list[Question]) -> list[Question]:
    """Reordered so that any first few lie all over the run."""
    order = sorted(range(len(questions)), key=lambda k: f"{k * 256 // len(questions):08b}"[::-1])
    return [questions[k] for k in order]
