import pytest

from tests.window.desktop import Viewer, virtual_screen


@pytest.fixture(scope="package")
def display():
    with virtual_screen() as name:
        yield name


@pytest.fixture
def launch(display, tmp_path):
    """Starts the viewer in an empty folder. Use the result in a `with`."""
    return lambda *arguments, **keywords: Viewer(display, tmp_path, *arguments, **keywords)
