"""`python -m viewer` is the same program as `hsr-viewer`."""

import sys

from viewer.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
