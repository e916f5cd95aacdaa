"""Where the shaders and assets are: inside the package when installed, beside it in a checkout."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
SHADERS = _ROOT / "shaders"


def font(weight: str = "Regular") -> str:
    """The path of Roboto, "Regular" or "Bold"."""
    spec = find_spec("font_roboto")
    assert spec and spec.origin
    return str(Path(spec.origin).parent / "files" / f"Roboto-{weight}.ttf")
