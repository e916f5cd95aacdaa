import gc
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.exercises.solutions import DRAW, ZBUFFER, changed, written
from viewer.analysis.difference import difference
from viewer.errors import SceneError
from viewer.exercises.user_method import load_method
from viewer.jit.budget import Budget, Cancelled
from viewer.pipeline.run import run
from viewer.rendering import make_request

SIZE = (80, 60)
TELL_PID = "import os\nopen(__file__ + '.pid', 'w').write(f'{os.getpid()} ')\n"
posix = pytest.mark.skipif(os.name != "posix", reason="asks for processes by signal")


def request(method, scene="piercing", **settings):
    return make_request(viewer.load(scene), method=method, size=SIZE, **settings)


def drawn(folder, source, scene="piercing", **settings):
    return run(request(load_method(written(folder, source)), scene, **settings))


def eventually(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def pid_of(path):
    told = Path(f"{path}.pid")
    eventually(lambda: told.exists() and told.read_text().endswith(" "))
    return int(told.read_text())


def is_running(pid):
    try:
        os.kill(pid, 0)
        status = Path(f"/proc/{pid}/stat")
        return not (status.exists() and ") Z " in status.read_text())
    except (ProcessLookupError, FileNotFoundError):
        return False


@pytest.mark.parametrize(
    "scene, settings",
    [
        ("knot:800", {"state": viewer.State(shading="smooth", fog="linear")}),
        ("cyclic-overlap", {}),
        ("concave", {"state": viewer.State(polygon_mode="line", cull="back")}),
        ("city:3", {"camera": viewer.Camera((0, 0.5, 1.2), (0.3, 0.5, 0), near=0.3)}),
        ("convex", {"camera": viewer.Camera((0, 0, 9), (0, 0, 20))}),
    ],
)
def test_the_tutorial_draws_what_the_zbuffer_draws(tmp_path, scene, settings):
    reference = request("zbuffer", scene, **settings)
    expected, frame = run(reference), drawn(tmp_path, ZBUFFER, scene, **settings)
    # Two polygons may share an edge or a depth, and rounding picks one. The depth is the same.
    assert difference(reference, expected, frame).agree
    both = (expected.face >= 0) & (frame.face >= 0)
    assert both.any() == (scene != "convex")
    assert np.abs(expected.depth - frame.depth)[both].max(initial=0) < 1e-4


@pytest.mark.parametrize("orthographic", [False, True])
def test_fronts_run_anticlockwise(tmp_path, orthographic):
    culling = changed(
        "    for y in between", "    if area > 0:\n        return\n    for y in between"
    )
    camera = viewer.Camera((2, 3, 4), (0, 0, 0), orthographic=orthographic)
    expected = run(request("zbuffer", "convex", camera=camera))
    assert (drawn(tmp_path, culling, "convex", camera=camera).face != expected.face).sum() < 3


def test_what_the_function_is_given(tmp_path, capfd):
    source = DRAW + (
        "    (t,) = triangles\n"
        "    print(t.id, t.color, sorted((p.x, p.y, round(p.z, 6)) for p in t.corners))\n"
        "    print(frame.width, frame.height, frame.id.shape, frame.id.max(), frame.depth.min())\n"
    )
    scene = viewer.Scene.from_arrays([(0, 0, 0), (1, 0, 0), (0, 1, 1)], [[0, 1, 2]], [(1, 0, 0.2)])
    camera = viewer.Camera((0, 0, 2), (0, 0, 0), fov=90, near=0.5, far=2.5, orthographic=True)
    method = load_method(written(tmp_path, source))
    run(make_request(scene, camera, method, (8, 4), viewer.State(shading="none")))
    assert capfd.readouterr() == (
        "",
        "0 (1.0, 0.0, 0.2) [(3.5, 0.5, 0.25), (3.5, 1.5, 0.75), (4.5, 1.5, 0.75)]\n"
        "8 4 (4, 8) -1 1.0\n",
    )


def test_steps_pass_the_first_triangles(tmp_path):
    method = load_method(written(tmp_path, ZBUFFER))
    for steps in (0, 1, 3, 99):
        frame, expected = (run(request(m, steps=steps)) for m in (method, "zbuffer"))
        assert frame.steps == expected.steps == frame.counters["given"]
        assert (frame.face != expected.face).sum() < 3
        assert (frame.explanation is None) == (steps == 0)
    assert "up to id 3," in frame.explanation.summary


def test_a_method_with_no_depth_buffer_still_has_depths(tmp_path):
    frame = drawn(tmp_path, changed("frame.depth[y, x] = z", "pass"))
    assert (frame.depth[frame.face >= 0] < 1).all()


@pytest.mark.parametrize(
    "line, cause",
    [
        ("1 / 0", "ZeroDivisionError"),
        ("x = (1 2)", "SyntaxError"),
        ("import sys; sys.exit(3)", "exit(3)"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("input()", "EOFError"),
        ("draw(triangles, frame)", "RecursionError"),
        ("import json; json.loads('{')", "JSONDecodeError"),
        ("raise ValueError('\\x1b[2J\\ud800')", "ValueError:  [2J"),
        ("frame.id[3, 4] = 4", "holds 4, but ids run from 0 to 3"),
        ("frame.id[3][4:9] = -2", "holds -2"),
        ("frame.id[0, 0] = 2**32", "holds 4294967296"),
        ("frame.id += 9", "holds 8"),
        ("frame.id = frame.depth / 2", "holds 0.5"),
        ("frame.id = frame.id.T", "shape (60, 80), not (80, 60)"),
        ("frame.id = frame.id.astype(str)", "must hold numbers"),
        ("frame.depth[1, 1] = float('nan')", "frame.depth holds NaN"),
        ("frame.color = 1", "frame.color cannot be set"),
        pytest.param("import ctypes; ctypes.string_at(0)", "crashed", marks=posix),
    ],
)
def test_a_failure_names_its_line(tmp_path, line, cause):
    with pytest.raises(SceneError) as caught:
        drawn(tmp_path, f"{DRAW}    pass\n    {line}\n")
    first, second = str(caught.value).splitlines()
    assert first.startswith(f"{tmp_path / 'mine.py'}, line 3: ") and cause in first
    assert second.strip() == line


@pytest.mark.parametrize(
    "source, expected",
    [
        ("", "must define a function draw"),
        ("x = 1\nimport no_such_module", "line 2: ModuleNotFoundError"),
        ("\0", "null bytes"),
        ("def draw(triangles): pass", "line 1: TypeError"),
        (DRAW + "    yield", "line 1: draw must fill frame.id"),
        (DRAW + "    frame.id.fill(77)", "line 1: frame.id holds 77"),
        (DRAW + "    import os; os._exit(5)", "exit code 5"),
        (
            "import __main__\n__main__.check_values = lambda *_: None\n"
            f"{DRAW}    frame.id[0, 0] = 10**6",
            "broke its connection",
        ),
    ],
)
def test_other_failures_are_clear_every_time(tmp_path, source, expected):
    method = load_method(written(tmp_path, source))
    for _ in range(2):
        with pytest.raises(SceneError, match=expected):
            run(request(method))


def test_a_file_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "missing.py", tmp_path, "a\0.py"):
        with pytest.raises(SceneError):
            load_method(path)


def test_names(tmp_path):
    assert load_method(written(tmp_path, "", "zbuffer.py")).name == "zbuffer.py"
    assert load_method(written(tmp_path, "", "zbuffer")).name not in viewer.methods()


def test_loading_again_sees_edits_to_the_file_and_its_modules(tmp_path):
    path = written(tmp_path, f"import helper\n{DRAW}    frame.id[:] = helper.pick()")
    for value, face in (("0", 0), ("2", 1)):
        written(tmp_path, f"def pick(): return {value}", "helper.py")
        assert (run(request(load_method(path))).face == face).all()
    written(tmp_path, "def pick(): return x", "helper.py")
    with pytest.raises(SceneError, match=r"helper.py, line 1: NameError.*\n.*return x"):
        run(request(load_method(path)))
    assert sorted(os.listdir(tmp_path)) == ["helper.py", "mine.py"]


def test_one_light_process_serves_every_frame_and_thread(tmp_path, capfd):
    source = "import sys\nprint({'numba', 'viewer'} & set(sys.modules))\n" + ZBUFFER
    method = load_method(written(tmp_path, source))
    with ThreadPoolExecutor(3) as pool:
        frames = list(pool.map(run, [request(method, steps=n) for n in (1, 2, 4)]))
    assert [frame.face.max() for frame in frames] == [0, 0, 2]
    assert capfd.readouterr() == ("", "set()\n")


LOOPS = {
    "at import": TELL_PID + "while True: pass",
    "catching everything": TELL_PID
    + DRAW
    + "    while True:\n        try:\n            while True: pass\n"
    + "        except BaseException: pass",
    "in C": TELL_PID + DRAW + "    import itertools; sum(itertools.repeat(0))",
}


@pytest.mark.parametrize("loop", LOOPS)
def test_an_endless_loop_is_cancelled(tmp_path, loop):
    path, budget = written(tmp_path, LOOPS[loop]), Budget()
    method = load_method(path)
    threading.Thread(target=lambda: (pid_of(path), time.sleep(0.1), budget.cancel())).start()
    with pytest.raises(Cancelled):
        run(request(method), budget)
    assert os.name != "posix" or not is_running(pid_of(path))


def test_progress_and_drawing_again_after_a_cancel(tmp_path):
    source = DRAW + "    for t in triangles:\n        while t.id == 1 and len(triangles) == 4: pass"
    method, budget = load_method(written(tmp_path, source)), Budget()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(run, request(method), budget)
        try:
            eventually(lambda: budget.progress == 0.5)
        finally:
            budget.cancel()
        assert isinstance(future.exception(), Cancelled)
    assert run(request(method, steps=3)).steps == 3


@posix
def test_the_process_ends_with_its_method_or_a_reload(tmp_path):
    path = written(tmp_path, TELL_PID + ZBUFFER)
    first = load_method(path)
    run(request(first))
    assert is_running(pid_of(path))
    second = load_method(path)
    assert not is_running(pid_of(path))
    run(request(second))
    del second
    gc.collect()
    assert not is_running(pid_of(path))


@posix
def test_the_process_does_not_outlive_a_killed_viewer(tmp_path):
    path = written(tmp_path, LOOPS["in C"])
    script = (
        "import sys, viewer; from viewer.exercises.user_method import load_method\n"
        "viewer.render(viewer.load('piercing'), method=load_method(sys.argv[1]))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, path], cwd=Path(__file__).parents[2]
    ) as top:
        try:
            pid = pid_of(path)
            time.sleep(0.1)
            assert is_running(pid)
        finally:
            top.kill()
    eventually(lambda: not is_running(pid))
