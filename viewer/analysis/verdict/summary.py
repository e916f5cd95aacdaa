"""The verdict on two pictures of one view: whether each is right, and then whether they match."""

from typing import NamedTuple

import numpy as np

from viewer.analysis.batch import Batch
from viewer.analysis.comparison import Picture, compare, opengl_counterpart
from viewer.analysis.difference import COLOR, EDGE, TIE, WRONG, Difference
from viewer.analysis.verdict.driver_notes import DriverNote, driver_notes
from viewer.analysis.verdict.findings import Finding, findings_of
from viewer.analysis.verdict.judge import (
    BLEND_ORDER,
    RIGHT,
    Judge,
    Judgement,
    meets_quadrics,
    why_not_judged,
)
from viewer.analysis.verdict.remedies import Remedies
from viewer.pipeline.request import Request
from viewer.text import counted

TRIAL_SECONDS = 20.0  # the longest frame that judging or trying a remedy waits for


class Entry(NamedTuple):
    """A finding as it is listed: once, if it is the same for both pictures."""

    title: str
    sides: tuple[int, ...]
    finding: Finding


class Verdict(NamedTuple):
    pictures: tuple[Picture, Picture]
    judge: Judge
    judgements: tuple[Judgement | None, Judgement | None]
    difference: Difference | None  # None if one is a line drawing and the other shows surfaces
    findings: list[Finding]
    driver_notes: list[DriverNote]

    @property
    def is_good(self) -> bool:
        return not self.findings and (self.difference is None or self.difference.agree)

    @property
    def text(self) -> str:
        on_driver = [f"This driver {note.brief}." for note in self.driver_notes[:1]]
        return " ".join([self._on_each(), self._on_both(), *on_driver])

    @property
    def entries(self) -> list[Entry]:
        alike: dict[object, list[Finding]] = {}
        for each in self.findings:
            is_own = each.remedy and each.remedy.change.method  # that changes only one pane
            key = each.pixels, each.message, each.remedy_text, each.side if is_own else None
            alike.setdefault(key, []).append(each)
        entries = []
        for first, *twin in alike.values():
            whose = "Both" if twin else _pane_name(self.pictures[first.side].request)
            title = f"{whose}: {first.cause}, {counted(first.pixels, 'pixel')}"
            entries.append(Entry(title, (0, 1) if twin else (first.side,), first))
        return entries

    def with_remedies(self, batch: Batch) -> "Verdict":
        requests = [picture.request for picture in self.pictures]
        remedies, found = Remedies(self.judge.within(batch), requests), []
        for number, finding in enumerate(self.findings):
            batch.reached("Trying remedies", number, len(self.findings))
            judgement = self.judgements[finding.side]
            assert judgement
            found.append(
                finding._replace(remedy=remedies.find(finding.side, judgement, finding.cause))
            )
        return self._replace(findings=found)

    def _on_each(self) -> str:
        a, b = self.judgements
        names = [_pane_name(picture.request) for picture in self.pictures]
        if names[0] == names[1]:
            names = [
                f"The {side} {names[0]}" if side == "left" else f"the {side} one"
                for side in ("left", "right")
            ]
        reasons = [why_not_judged(picture.request) or "it is too slow" for picture in self.pictures]
        if a and b and not (a.wrong or b.wrong):
            return "Both pictures are right."
        if a and b and a.wrong and b.wrong:
            counts = f"{names[0]} in {counted(a.wrong, 'pixel')}, {names[1]} in {b.wrong:,}"
            return f"Both are wrong: {counts}."
        if not (a or b) and reasons[0] == reasons[1]:
            return f"Neither is judged, as {reasons[0].replace('it', 'each', 1)}."
        return "{}; {}.".format(*map(_on_one, names, self.judgements, reasons))

    def _on_both(self) -> str:
        if self.difference is None:
            return "Lines cannot be compared with surfaces."
        counts = self.difference.counts
        if self.difference.agree:
            return "They match each other." if self.findings else "They match."
        how = "" if counts["wrong"] else ", in colour only"
        if not self.findings and any(meets_quadrics(each.request) for each in self.pictures):
            how = ", as rays meet the true curved surfaces"
        if not self.findings and len({_casts_shadows(each.request) for each in self.pictures}) > 1:
            how = ", as only one has shadows"
        return f"They differ in {counted(counts['wrong'] + counts['color'], 'pixel')}{how}."


def _casts_shadows(request: Request) -> bool:
    return bool(request.options.get("shadows"))


def _pane_name(request: Request) -> str:
    return "OpenGL" if request.method.name == "gl" else request.method.name


def verdict_on(a: Picture, b: Picture, batch: Batch) -> Verdict:
    judge = Judge(a.request, batch, TRIAL_SECONDS)
    judgements = judge.judge(a), judge.judge(b)
    difference = compare(a, b)
    for judged, other in zip(judgements, (b, a)):
        if difference and judged:
            difference = _without_excuses(difference, judged, other)
    notes = driver_notes((a, b), judgements, difference)
    return Verdict((a, b), judge, judgements, difference, findings_of(judgements), notes)


def beside_opengl(request: Request, batch: Batch) -> Verdict:
    a, b = (Picture(each, batch.frame(each)) for each in (opengl_counterpart(request), request))
    return verdict_on(a, b, batch)


def _without_excuses(difference: Difference, judged: Judgement, other: Picture) -> Difference:
    """A tie does not excuse a wrong pixel, nor does an edge if the other shows the nearest."""
    kinds, shown, nearest = difference.kinds, other.frame.face, judged.truth.triangle
    is_nearest = (nearest >= 0) & (other.request.scene.mesh.face[nearest] == shown)
    is_lost = (kinds == TIE) | ((kinds == EDGE) & is_nearest & (judged.causes != BLEND_ORDER))
    kind = np.where(judged.picture.frame.face == shown, np.uint8(COLOR), np.uint8(WRONG))
    return Difference(np.where(is_lost & (judged.causes != RIGHT), kind, kinds))


def _on_one(name: str, judgement: Judgement | None, reason: str) -> str:
    if judgement is None:
        return f"{name} is not judged, as {reason}"
    return (
        f"{name} has {counted(judgement.wrong, 'wrong pixel')}"
        if judgement.wrong
        else f"{name} is right"
    )
