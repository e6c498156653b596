"""Dividing files among shards and workers, by how long they are."""

import os
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from segnet import io
from segnet.annotation import Seconds
from segnet.errors import SegnetError

Item = TypeVar("Item")

BYTES_PER_SECOND = 32_000  # 16-bit samples at 16 kHz
SMALL_FILE_BYTES = 2**21
GROUPS_PER_WORKER = 4


def rough_duration(recording: io.Recording) -> Seconds:
    """Tell a duration well enough to sort by. A small file's size does for that, and is much quicker to get."""
    if recording.end is not None:
        return recording.end - recording.start
    with suppress(OSError, SegnetError):  # reported when the file is read
        size = os.stat(recording.path).st_size  # noqa: PTH116
        return size / BYTES_PER_SECOND if size < SMALL_FILE_BYTES else io.audio_info(recording).duration
    return 0.0


def in_shard(key: str, shard: int, shards: int) -> bool:
    """Say whether a recording is this shard's. That depends on its key alone, so added files move no others."""
    return zlib.crc32(os.fsencode(key)) % shards == shard


def make_groups(
    items: Sequence[Item], duration: Callable[[Item], Seconds], workers: int, limit: Seconds
) -> Iterator[list[Item]]:
    """Sort items, longest first, into groups of about `limit` seconds that shrink so that workers finish together."""
    left = sum(map(duration, items))
    group: list[Item] = []
    seconds = 0.0
    for item in sorted(items, key=duration, reverse=True):
        group.append(item)
        seconds += duration(item)
        if seconds >= min(limit, left / (workers * GROUPS_PER_WORKER) if workers > 1 else limit):
            yield group
            group, left, seconds = [], left - seconds, 0.0
    if group:
        yield group
