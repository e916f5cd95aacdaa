"""Animated GIFs. Each function returns how many frames it drew, and writes all or nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from viewer.analysis.batch import Batch
from viewer.errors import SceneError
from viewer.export.marks import draw_caption, draw_marks
from viewer.export.output import Destination, check_output, write_encoded
from viewer.pipeline.frame import Frame
from viewer.pipeline.request import Request
from viewer.scene import values
from viewer.scene.turning import turned
from viewer.text import counted

FRAMES = 48
MAX_FRAMES = 1000
MAX_PIXELS = 1_000_000_000  # of all frames together, which are held in memory
_STEPS_MS, _LONGEST_STEP_MS, _RESULT_MS = 12_000, 1500, 2500
_TURN_MS = 4800
_GOLDEN = 0.618034  # its multiples spread most evenly between 0 and 1


def write_steps_gif(path: Destination, request: Request, batch: Batch, frames: int = FRAMES) -> int:
    """Evenly spaced steps of the method, up to `request.steps` if that is set, then the result."""
    check_animation(path, request.size, frames)
    batch.reached("Counting the steps", 0, frames)
    result = batch.frame(request)
    total = result.steps
    if total == 0:
        raise SceneError(
            f"{request.method.name} takes no steps here, so there are none to animate; "
            "a turntable needs none"
        )
    steps = _chosen_steps(total, frames - 1, request.size[0])
    count, images = len(steps), []
    for number, step in enumerate(steps, 1):
        batch.reached(f"Step {step:,} of {total:,}", number, count + 1)
        images.append(_step_image(request, batch.frame(replace(request, steps=step)), total))
    images.append(_step_image(request, result, total))
    pace = min(_STEPS_MS / count, _LONGEST_STEP_MS)
    save_gif(path, images, [*[pace] * count, _RESULT_MS], batch)
    return len(images)


def write_turntable_gif(
    path: Destination, request: Request, batch: Batch, frames: int = FRAMES
) -> int:
    """One turn of the camera around its target."""
    check_animation(path, request.size, frames)
    images = []
    for number in range(frames):
        batch.reached(f"Frame {number + 1} of {frames}", number, frames)
        frame = batch.frame(replace(request, camera=turned(request.camera, 360 * number / frames)))
        images.append(with_palette(Image.fromarray(frame.color).convert("RGB")))
    save_gif(path, images, [_TURN_MS / frames] * frames, batch)
    return frames


def check_animation(path: Destination, size: tuple[int, int], frames: int) -> None:
    values.whole("frames", frames, 2, MAX_FRAMES)
    width, height = size
    if frames * width * height > MAX_PIXELS:
        raise SceneError(
            f"{frames} frames of {width}x{height} exceed the limit of {MAX_PIXELS:,} pixels "
            "in one animation; choose fewer frames or a smaller size"
        )
    check_output(path)


def _chosen_steps(total: int, count: int, width: int) -> list[int]:
    if total <= count:
        return list(range(1, total + 1))
    # Where a step is a pixel, exactly even steps can all fall in one column, so stagger them.
    stagger = min(width, total // (4 * (count + 1)))
    return [k * total // (count + 1) - int(k * _GOLDEN % 1 * stagger) for k in range(1, count + 1)]


def _step_image(request: Request, frame: Frame, total: int) -> Image.Image:
    image = Image.fromarray(frame.color).convert("RGB")
    title, summary = f"{request.method.title}: step {frame.steps:,} of {total:,}", ""
    if frame.explanation:
        draw_marks(image, list(frame.explanation.marks), request.view)
        summary = frame.explanation.summary
    elif frame.steps == total:
        title = f"{request.method.title}: done in {counted(total, 'step')}"
        summary = request.method.summary
    draw_caption(image, title, summary, frame.steps / total)
    return with_palette(image)


def with_palette(image: Image.Image) -> Image.Image:
    """No dithering: it would shimmer, and look like the artefacts that these pictures are about."""
    return image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def save_gif(
    path: Destination, images: list[Image.Image], milliseconds: Sequence[float], batch: Batch
) -> None:
    batch.reached("Encoding", len(images), len(images))
    # A GIF counts in hundredths of a second, and viewers slow down anything under two.
    durations = (10 * np.maximum(2, np.round(np.divide(milliseconds, 10)))).astype(int).tolist()
    write_encoded(
        path,
        batch,
        lambda file: images[0].save(
            file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0
        ),
    )
