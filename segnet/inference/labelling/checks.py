"""Refusing the keys of `infer` that would have no effect."""

from collections.abc import Mapping, Sequence

from segnet.errors import SegnetError, suggest
from segnet.inference.labelling.options import Layout, Reading
from segnet.inference.labelling.plans import ChannelChoice
from segnet.io.formats import subtitles
from segnet.keys import no_effect
from segnet.methods.base import Method
from segnet.methods.tcn.method import TcnMethod


def check_keys(
    source: str | None,
    method: Method,
    method_name: str,
    reading: Reading,
    layout: Layout,
    tiers: Sequence[str],
    searching: Mapping[str, object],
    channels: ChannelChoice,
) -> None:
    """`source` is the key that guides the run, if any. `searching` has the keys of labelling with no guide."""
    has_text = source in ("transcripts", "asr")
    is_aligned = has_text or source == "alignments"
    for tier in () if is_aligned else tiers:
        if tier not in method.tiers:
            raise SegnetError(f"tier={tier}: {method_name} writes no such tier; {suggest(tier, method.tiers)}")
    if source == "alignments" and len(tiers) > 1:
        raise SegnetError("with alignments=, tier= names the one tier that holds their phones")

    if not has_text:
        text_keys = [key for key in reading.changed() if key not in ("inventory", "encoding")]
        if {"dictionary", "language"} & set(text_keys):
            raise SegnetError("dictionary= and language= are for aligning words; also give transcripts=")
        text_keys += ["speaker_channels"] * bool(channels.speakers)
        text_keys += [key for key in layout.changed() if key in ("dependent_tiers", "graphemes")]
        if text_keys:
            raise SegnetError(f"{text_keys[0]}= is for aligning words; also give transcripts=")
    if not is_aligned and layout.mark_doubts and not method.lists_doubts:
        raise SegnetError("mark_doubts=true needs text; give transcripts=")
    if not is_aligned and layout.format in subtitles.FORMATS and not tiers:
        raise SegnetError(f"format={layout.format} needs text; give transcripts=")

    if is_aligned:
        no_effect(f"with {source}=; it is for labelling with no transcript", **searching)
    elif reading.inventory != "auto":
        no_effect("with no transcripts= or alignments=", inventory=reading.inventory)
    if "line_length" in layout.changed() and layout.format not in subtitles.FORMATS:
        no_effect(f"with format={layout.format}; it is for srt and vtt", line_length=layout.line_length)


def check_speaker(speaker: str | None, source: str | None, method: Method, method_name: str) -> None:
    if speaker is not None and source != "transcripts":
        raise SegnetError("speaker= is for aligning words; also give transcripts=")
    if speaker is not None and not isinstance(method, TcnMethod):
        raise SegnetError(f"speaker=: {method_name} cannot adapt over several files; leave the key out")
