"""Modules that have moved since a release. Importing the old name gives the new module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "compiled": "dsp.compiled",
    "config_files": "keys.files",
    "decode.alignment": "align.forced",
    "decode.beam": "align.search",
    "decode.confidence": "align.confidence",
    "decode.crossings": "methods.amplitude.crossings",
    "decode.edges": "align.edges",
    "decode.graph": "align.graph",
    "decode.joint_crossings": "methods.amplitude.joint_crossings",
    "decode.nesting": "methods.tcn.nesting",
    "decode.nine_classes": "methods.mlp.nine_classes",
    "decode.pair_rules": "methods.amplitude.pair_rules",
    "decode.refinement": "methods.mlp.refinement",
    "evaluation.figure": "plotting.figure",
    "evaluation.pictures": "plotting.columns",
    "evaluation.plotting": "plotting.recording",
    "inference.alignments": "inference.labelling.alignments",
    "inference.annotator": "inference.labelling.annotator",
    "inference.batches": "inference.labelling.batches",
    "inference.channels": "inference.labelling.channels",
    "inference.chunks": "inference.labelling.chunks",
    "inference.devices": "inference.sharing.devices",
    "inference.guides": "inference.labelling.guides",
    "inference.labeller": "inference.labelling.labeller",
    "inference.live_curves": "inference.live.curves",
    "inference.pipeline": "inference.labelling.annotator",
    "inference.plans": "inference.labelling.plans",
    "inference.process": "inference.sharing.process",
    "inference.pruning": "inference.reviewing.pruning",
    "inference.review": "inference.reviewing.review",
    "inference.schedule": "inference.sharing.schedule",
    "inference.serving": "inference.sharing.serving",
    "inference.splice": "inference.labelling.splice",
    "inference.stream": "inference.live.stream",
    "inference.workers": "inference.sharing.workers",
    "methods.network_alignment": "methods.tcn.alignment",
    "phonetics.dictionary": "text.dictionary",
    "phonetics.languages": "text.languages",
    "phonetics.numbers": "text.readings.numbers",
    "phonetics.pronouncer": "text.pronouncer",
    "phonetics.spelling": "text.english_spelling",
    "phonetics.tier_names": "annotation.names",
    "tier_html": "annotation.html",
    "timeline": "annotation.html",
    "training.adjustment": "training.pipeline.adjustment",
    "training.baum_welch": "training.hmm.baum_welch",
    "training.muon": "training.tcn.muon",
    "training.task": "training.module",
    "training.tcn_targets": "training.tcn.targets",
    "training.tcn_task": "training.tcn.module",
    "training.teacher": "training.tcn.teacher",
    "training.timeline": "training.frame_targets",
    "training.vad.clips": "training.scenes",
    "training.vad.mixtures": "training.scenes",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self) if package == "segnet" and old in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(f"segnet.{MOVED[module.__name__.partition('.')[2]]}")
