"""Speed and memory from file to TextGrid, beside the peers. Needs Linux and the `peers` extra.

Speeds are in times real time, with start-up left out. Run it on a machine that is doing nothing else.
"""

import math
import multiprocessing
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

from benchmarks import peers
from benchmarks.common import argument_parser, print_table
from benchmarks.workload import Material, one_core, timed, with_method, with_peer
from segnet import Segmenter, io
from segnet.dsp.envelopes import BandEnvelopes
from segnet.io.cores import core_count
from segnet.methods.registry import build_method

Row = list[str]

METHODS = ("tcn", "vad", "mlp", "energy_zcr", "subband_density", "wavelet_fuzzy")
QUICK = {"tables": ["detection"], "methods": METHODS[:4], "scale": 0.25}
PEAK_MEMORY = """
import sys
from segnet.cli import main
status = main()
print(open("/proc/self/status").read())
sys.exit(status)
"""
MATRIX_PRODUCTS = re.compile(r"mm$|conv|linear|matmul")


def envelopes(material: Material, methods: list[str]) -> None:
    waveforms = [samples for samples, _ in material.sentences][: max(1, round(40 * material.scale))]
    seconds, module = sum(map(len, waveforms)) / peers.RATE, BandEnvelopes()
    with one_core(), torch.inference_mode():
        ours = seconds / timed(lambda: [module(torch.from_numpy(x)[None], torch.tensor([len(x)])) for x in waveforms])
        theirs = seconds / timed(lambda: [peers.scipy_envelopes(x) for x in waveforms])
    print_table(
        ["Band envelopes, one core", "SciPy", "Ratio"],
        [[f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.1f}"]],
    )


def detection(material: Material, methods: list[str]) -> None:
    """All take turns, and the best round of each counts, so that a busy moment of the machine favours none."""
    loads = (material.long, material.short)
    theirs = {"Silero": peers.silero(False), "Silero's sequence model": peers.silero(True), "WebRTC": peers.webrtc()}
    labels = {name: with_peer(peer) for name, peer in theirs.items()}
    labels |= {f"`{name}`": with_method(name) for name in methods}
    timings = [
        [[material.speed(label, load, enough=0) for load in loads] for label in labels.values()]
        for _ in range(material.rounds)
    ]
    best = dict(zip(labels, np.max(timings, axis=0), strict=True))

    def row(name: str) -> Row:
        ratios = ("" if name in theirs else "{:.2f}; {:.2f}".format(*best[name] / best[peer]) for peer in theirs)
        return [name, *(f"{speed:,.0f}" for speed in best[name]), *ratios, f"{10_000 / min(best[name]):.1f}"]

    names = f"One file of {loads[0].duration / 60:.1f} min", f"{len(loads[1].files):,} sentences"
    print_table(["One core", *names, *(f"Times {peer}" for peer in theirs), "Core-hours for 10,000 h"], map(row, best))


def alignment(material: Material, methods: list[str]) -> None:
    tools = {
        "PocketSphinx": with_peer(peers.pocketsphinx()),
        "`open`": with_method("tcn", align=True),
        "`whisper`": with_method("wav2vec2", align=True, weights="whisper"),
    }
    rounds = [[material.speed(label, material.few) for label in tools.values()] for _ in range(material.rounds)]
    best = np.max(rounds, axis=0)
    rows = ([name, f"{speed:,.0f}", f"{speed / best[0]:.1f}"] for name, speed in zip(tools, best, strict=True))
    print_table(["Words and phones from text, one core", "Times real time", "Times PocketSphinx"], rows)


def cores(material: Material, methods: list[str]) -> None:
    count, has_gpu = core_count(), torch.cuda.is_available()

    def rows() -> Iterator[Row]:
        for name in methods:
            for title, load in (("one long file", material.long), ("a folder", material.short)):
                one, every = (material.speed(with_method(name, cores), load, cores) for cores in (1, count))
                gpu = f"{material.speed(with_method(name, count, 'cuda'), load, count):,.0f}" if has_gpu else "no GPU"
                yield [f"`{name}`, {title}", f"{one:,.0f}", f"{every:,.0f}", f"{every / one:.2f}", gpu]
        yield ["What the hardware allows: copies of one loop that share nothing", "", "", f"{_scaling(count):.2f}", ""]

    print_table(["", "One core", f"{count} cores", "Ratio", "CUDA"], rows())


def memory(material: Material, methods: list[str]) -> None:
    def rows() -> Iterator[Row]:
        for hours in (1, 10):
            load, out = material.one_file(3600 * hours), material.folder()
            start = time.perf_counter()
            status = _python(
                "-c", PEAK_MEMORY, "infer", f"input={load.folder}", f"out={out}", f"method={methods[0]}", "device=cpu"
            )
            seconds = time.perf_counter() - start
            kilobytes = int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
            yield [f"{load.duration / 3600:g} h", f"{kilobytes * 1024 / 1e9:.2f}", f"{seconds:.1f}"]
            shutil.rmtree(load.folder)

    print_table([f"The whole command with `{methods[0]}`, one file", "Peak memory, GB", "Seconds"], rows())


def start_up(material: Material, methods: list[str]) -> None:
    def least(*arguments: str) -> float:
        times = []
        for _ in range(4):
            start = time.perf_counter()
            _python(*arguments)
            times.append(time.perf_counter() - start)
        return min(times)

    sentence = [f"input={material.warm_up.files[0]}", f"out={material.folder()}", "overwrite=true"]
    base, whole = least("-c", "import torch"), least("-m", "segnet", "infer", f"method={methods[0]}", *sentence)
    rows = [
        ["`import torch`", f"{base:.2f}"],
        [f"One sentence with `{methods[0]}`", f"{whole:.2f}"],
        ["`segnet --help`", f"{least('-m', 'segnet', '--help'):.2f}"],
    ]
    print_table(["From a cold process", "Seconds"], rows)


def arithmetic(material: Material, methods: list[str]) -> None:
    load = material.one_file(600)
    with one_core():
        limit = _arithmetic_limit()
        rows = [_breakdown(name, load.files[0], limit, material.folder()) for name in methods if name in ("tcn", "mlp")]
    stages = ["Reading", "Matrix products", "FFTs", "Other tensor work", "Decoding", "Writing"]
    limit_title = f"Share of the core's {limit / 1e9:.0f} GFLOP/s"
    print_table(["", "MFLOP for 1 s of audio", limit_title, "The same, inside matrix products", *stages], rows)


def _scaling(count: int) -> float:
    """Return what `count` processes get done against one. Two hardware threads of one core give well under 2."""
    with multiprocessing.get_context("fork").Pool(count, torch.set_num_threads, [1]) as pool:
        alone, together = (timed(partial(pool.map, _busy, range(copies), 1)) for copies in (1, count))
    return count * alone / together


def _busy(_: int) -> None:
    square = torch.randn(256, 256)
    for _ in range(500):
        (square @ square).relu().sum(0).tolist()


def _arithmetic_limit() -> float:
    """Return the core's FLOP/s on a large product or convolution, whichever of torch's two libraries is faster."""
    square, kernel = torch.randn(1536, 1536), torch.randn(256, 256, 1, 3).to(memory_format=torch.channels_last)
    frames = torch.randn(1, 256, 1, 8002).to(memory_format=torch.channels_last)
    product = 2 * len(square) ** 3 / timed(lambda: square @ square)
    return max(product, 2 * kernel.numel() * 8000 / timed(lambda: torch.conv2d(frames, kernel)))


def _breakdown(name: str, audio: Path, limit: float, out: Path) -> Row:
    """Count the arithmetic of a method's matrix products, and time each stage."""
    segmenter = Segmenter(build_method(name), "cpu")
    samples, annotation = io.read_audio(audio, peers.RATE), segmenter(audio)
    with FlopCounterMode(display=False) as counter:
        segmenter.curves(samples, peers.RATE)
    with torch.profiler.profile(activities=[torch.profiler.ProfilerActivity.CPU]) as profile:
        start = time.perf_counter()
        segmenter.curves(samples, peers.RATE)
        whole = 1e6 * (time.perf_counter() - start)  # the profiler does not see compiled loops
    own = {event.key: event.self_cpu_time_total for event in profile.key_averages()}
    products = sum(spent for key, spent in own.items() if MATRIX_PRODUCTS.search(key)) / whole
    ffts = sum(spent for key, spent in own.items() if "fft" in key) / whole

    forward = timed(lambda: segmenter.curves(samples, peers.RATE))
    curves, duration = segmenter.curves(samples, peers.RATE)
    stages = [
        timed(lambda: io.read_audio(audio, peers.RATE)),
        *(forward * share for share in (products, ffts, 1 - products - ffts)),
        timed(lambda: segmenter.method.decode(curves, duration)),
        timed(lambda: io.write_labels(annotation, out / "long.TextGrid")),
    ]
    flops, total = counter.get_total_flops(), math.fsum(stages)
    shares = [flops / total / limit, flops / stages[1] / limit, *(stage / total for stage in stages)]
    return [f"`{name}`", f"{flops / duration / 1e6:.1f}", *(f"{share:.0%}" for share in shares)]


def _python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


TABLES = {table.__name__: table for table in (envelopes, detection, alignment, cores, memory, start_up, arithmetic)}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--methods", nargs="+", default=list(METHODS), help="memory and start_up take the first")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the amount of audio")
    parser.add_argument("--rounds", type=int, default=4, help="how often the detection table times each row")
    parser.add_argument("--quick", action="store_true", help="only the main rows of that table, in about two minutes")
    if parser.parse_args().quick:
        parser.set_defaults(**QUICK)
    arguments = parser.parse_args()
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    print(f"{processor[0]}, {core_count()} cores, torch {torch.__version__}\n")
    with tempfile.TemporaryDirectory() as scratch:
        material = Material(arguments.data / "timit/test", Path(scratch), arguments.scale, arguments.rounds)
        for name in arguments.tables:
            TABLES[name](material, arguments.methods)


if __name__ == "__main__":
    main()
