"""`python -m segnet` is the same as `segnet`."""

import sys

from segnet.cli import main

if __name__ == "__main__":
    sys.exit(main())
