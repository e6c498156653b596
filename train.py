"""`python train.py …` is the same as `segnet train …`."""

import sys

from segnet.cli import main

if __name__ == "__main__":
    sys.exit(main(["train", *sys.argv[1:]]))
