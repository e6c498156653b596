"""Which devices and how many cores there are to use."""

import torch

from segnet.errors import SegnetError


def choose_devices(name: str | torch.device) -> list[torch.device]:
    """Return the devices that a name stands for: `cuda`, and `auto` where there is a GPU, stand for all GPUs."""
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "cpu"
    kind, _, number = str(name).partition(":")
    if kind not in ("cpu", "cuda", "mps") or not (number or "0").isdecimal():
        raise SegnetError(f"device={name}: no such device; choose from auto, cpu, cuda, cuda:N, mps")
    if kind == "cpu":
        return [torch.device("cpu")]
    found = int(torch.backends.mps.is_available()) if kind == "mps" else _gpu_count()
    if not found:
        raise SegnetError(f"device={name}: torch finds no {kind.upper()} GPU on this machine; use device=cpu")
    if number and int(number) >= found:
        raise SegnetError(f"device={name}: no such GPU; they count from 0, and the last is {kind}:{found - 1}")
    return [torch.device(kind, index) for index in ([int(number)] if number else range(found))]


def _gpu_count() -> int:
    return torch.cuda.device_count() if torch.cuda.is_available() else 0
