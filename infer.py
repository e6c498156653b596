"""`python infer.py …` is the same as `segnet infer …`."""

import sys

from segnet.cli import main

if __name__ == "__main__":
    sys.exit(main(["infer", *sys.argv[1:]]))
