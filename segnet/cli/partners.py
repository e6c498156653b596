"""Finding each recording's transcript or alignment, and listing what is left over on either side."""

import re
from collections.abc import Mapping
from pathlib import Path

from omegaconf import DictConfig

from segnet import io
from segnet.cli.console import Failures, count, report
from segnet.errors import SegnetError
from segnet.io.discovery import read_manifest
from segnet.io.manifests import is_kaldi, is_lhotse
from segnet.io.pairing import match_keys

NOTICES = re.compile(r"readme|licen[cs]e|copying|notes?|credits|metadata|prompts", re.IGNORECASE)


def find_partners(config: DictConfig, recordings: list[io.Recording]) -> Mapping[str, Path | str]:
    """Map keys to the files under `transcripts` or `alignments`, or to the texts of a manifest."""
    keys = [recording.key for recording in recordings]
    source = Path(config.transcripts or config.alignments)
    if not source.exists():
        raise SegnetError(f"{source}: no such file or folder; check the path")
    found: Mapping[str, Path | str]
    if config.alignments:
        found = io.find_labels(source, "phones", keys)
    elif is_kaldi(source) or is_lhotse(source):
        found = match_keys(read_manifest(source, config.encoding).texts, keys)
    else:
        found = io.find_transcripts(source, keys)
    if keys and found.keys().isdisjoint(keys):
        held = f", only to others such as {next(iter(found))}" if found else ""
        raise SegnetError(
            f"{source}: has no {partner_kind(config)} that belongs to a recording such as {keys[0]}{held}; "
            "give each the relative path and stem of its audio"
        )
    return found


def partner_kind(config: DictConfig) -> str:
    """Name what the recordings are paired with."""
    return "transcript" if config.transcripts else "alignment"


def report_spare(
    config: DictConfig, recordings: list[io.Recording], partners: Mapping[str, Path | str], failures: Failures
) -> None:
    """List the partners that have no audio.

    One that lies among paired files, when a whole folder was asked for, is a failure. Others were not asked for.
    """
    if len(recordings) == 1 and Path(config.input).is_file():
        return
    keys = {recording.key for recording in recordings}
    files = {key: path for key, path in partners.items() if isinstance(path, Path)}
    given = {Path(name).resolve() for name in (config.input, config.dictionary, config.inventory) if name}
    spare = [
        path
        for key, path in files.items()
        if key not in keys and not NOTICES.fullmatch(path.stem) and path.resolve() not in given
    ]
    used = {path.parent for key, path in files.items() if key in keys} if Path(config.input).is_dir() else set()
    for path in spare:
        if path.parent in used:
            failures.add(path, f"{path}: this {partner_kind(config)} has no audio; add the audio, or remove it")
    if others := [path for path in spare if path.parent not in used]:
        report(
            f"warning: no audio in {config.input} for {count(len(others), partner_kind(config))}, such as {others[0]}"
        )
