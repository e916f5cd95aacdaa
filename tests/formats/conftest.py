import pytest

import viewer


@pytest.fixture
def opened(tmp_path):
    """Write a file, and load it."""

    def load(name, contents):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return viewer.load(tmp_path / name)

    return load


@pytest.fixture
def refusal(opened):
    """Write a file, and give the message with which it is refused."""

    def message(name, contents):
        with pytest.raises(viewer.SceneError) as caught:
            opened(name, contents)
        assert name in str(caught.value)
        return str(caught.value)

    return message
