"""Where the shaders and assets are: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

ASSETS = _ROOT / "assets"
SHADERS = _ROOT / "shaders"
FONT = ASSETS / "fonts" / "Roboto-Regular.ttf"
CODE_FONT = ASSETS / "fonts" / "Inconsolata.ttf"
BOLD_FONT = ASSETS / "fonts" / "Roboto-Bold.ttf"
