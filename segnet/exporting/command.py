"""`export`."""

import json
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import torch

from segnet.errors import SegnetError, require
from segnet.exporting.graphs import EventsGraph, Graph, StreamingVadGraph, TcnGraph, VadGraph
from segnet.io import Outputs
from segnet.io.files import PathLike
from segnet.keys import command
from segnet.methods.registry import build_method
from segnet.models.weights import load_weights
from segnet.reporting import log

if TYPE_CHECKING:
    import onnx

OPSET = 18


@dataclass(frozen=True)
class ExportResult:
    """The file that was written, the names of the model's inputs and outputs, and its metadata."""

    path: Path
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    metadata: dict[str, Any]


@command
def export(
    weights: PathLike, out: PathLike, *, streaming: bool = False, overwrite: bool = False, **keys: Any
) -> ExportResult:
    """Write a `vad`, `tcn` or `events` model as one ONNX file, which takes waveforms and gives probabilities.

    Its metadata is also written beside it as JSON, since some runtimes cannot read that of a model.

    Args:
        weights: a bundled name, a weights file, or the folder of a training run.
        out: the file to write.
        streaming: make the model take a piece of audio and a state, and also give the next state. Only for `vad`.
        overwrite: also replace a file that segnet did not write, or that was edited since.
    """
    path, outputs, stored = Path(out), Outputs(overwrite), load_weights(str(weights))
    if stored.method not in ("vad", "tcn", "events"):
        raise SegnetError(f"{weights}: weights for {stored.method}, which cannot be exported; use vad, tcn or events")
    if streaming and stored.method != "vad":
        raise SegnetError(f"{weights}: {stored.method} cannot run on a live stream; use vad weights, or no streaming=")
    if path.suffix != ".onnx" or path.is_dir():
        raise SegnetError(f"out={out}: give a file name that ends in .onnx")
    beside = path.with_name(f"{path.name}.json")
    outputs.check(path)
    outputs.check(beside)

    method = build_method(stored.method, weights=stored)
    graphs: dict[str, Any] = {
        "tcn": TcnGraph,
        "events": EventsGraph,
        "vad": StreamingVadGraph if streaming else VadGraph,
    }
    graph: Graph = graphs[stored.method](method)
    written = {"method": stored.method, **graph.metadata, "about": stored.about}
    model = _convert(graph.eval())
    for key, value in written.items():
        model.metadata_props.add(key=key, value=json.dumps(value))
    with outputs.write(path) as file:
        file.write(model.SerializeToString())
    with outputs.write(beside) as file:
        file.write(json.dumps(written, indent=2).encode())
    licence = stored.about.get("licence") or "none is stated"
    log.info(f"wrote {path} and {beside.name}; its licence is that of the weights: {licence}")
    return ExportResult(path, tuple(graph.inputs), tuple(graph.outputs), json.loads(json.dumps(written)))


def _convert(graph: Graph) -> "onnx.ModelProto":
    optimizer = require("onnxscript.optimizer", "export")
    sizes: dict[str | int, int] = {"batch": 3, "samples": 48_000}
    examples = tuple(torch.zeros([sizes.get(axis) or int(axis) for axis in axes]) for axes in graph.inputs.values())
    free = [
        {n: torch.export.Dim.DYNAMIC for n, axis in enumerate(axes) if axis in sizes} for axes in graph.inputs.values()
    ]
    with torch.no_grad(), _quiet():
        program = torch.onnx.export(
            torch.export.export(graph, examples, dynamic_shapes=free, strict=False),
            input_names=list(graph.inputs),
            output_names=list(graph.outputs),
            opset_version=OPSET,
            optimize=False,  # it takes a tiny constant for zero, and so drops those that keep silence finite
            verbose=False,
        )
        assert program is not None
        optimizer.fold_constants(program.model)
        optimizer.remove_unused_nodes(program.model)
    model = program.model_proto
    for value in (*model.graph.input, *model.graph.output):
        for dimension, axis in zip(
            value.type.tensor_type.shape.dim, (graph.inputs | graph.outputs)[value.name], strict=True
        ):
            if isinstance(axis, str):
                dimension.dim_param = axis
    del model.graph.value_info[:]  # shapes as the tracer named them; a runtime infers its own
    for part in (model.graph, *model.graph.node):
        del part.metadata_props[:]  # stack traces, with the paths of this computer
    return model


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back the exporter's remarks on packages and operators that these models do not use."""
    levels = {logger: logger.level for logger in map(logging.getLogger, ("torch.onnx", "onnxscript"))}
    for logger in levels:
        logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
