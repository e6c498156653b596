"""Average fine-tuned weights with those that they started from, which keeps more of what those had learned."""

import argparse
from dataclasses import replace
from pathlib import Path

from segnet.models.weights import load_weights, save_weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("start", type=Path, help="the starting weights, whose thresholds are kept")
    parser.add_argument("tuned", type=Path, help="the fine-tuned weights")
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    start, tuned = load_weights(arguments.start), load_weights(arguments.tuned)
    tensors = {
        name: (tensor + start.tensors[name]) / 2 if tensor.is_floating_point() else tensor
        for name, tensor in tuned.tensors.items()
    }
    # The validation scores are those of other tensors.
    about = {key: value for key, value in tuned.about.items() if key != "validation"}
    about["averaged_with"] = about["started_from"]
    save_weights(replace(tuned, tensors=tensors, decoding=start.decoding, about=about), arguments.out)


if __name__ == "__main__":
    main()
