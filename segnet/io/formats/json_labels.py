"""segnet's JSON, which holds all of an annotation. The JSON of the Montreal Forced Aligner is read too."""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.errors import SegnetError
from segnet.io.formats.common import Context, build_annotation, build_tier, parse_number

_VERSION = 1
_INTERVAL_KEYS = ("start", "end", "label", "confidence", "edge_confidence", "margins")
_POINT_KEYS = ("time", "label")


def recognises(head: str) -> bool:
    """Scores and settings may also have a key `tiers`, but not with these."""
    return bool(re.search(r'"segnet-labels"|"tiers"\s*:.*"(entries|intervals|points)"\s*:\s*\[', head, re.DOTALL))


def parse(text: str, context: Context) -> Annotation:
    try:
        document = json.loads(text)
        if _number(document.get("version", _VERSION)) > _VERSION:
            raise SegnetError("is in a newer version of the format; update segnet to read it")
        tiers = document["tiers"]
        tiers = [{"name": name, **tier} for name, tier in tiers.items()] if isinstance(tiers, dict) else tiers
        return replace(
            build_annotation(map(_tier, tiers), _number(document.get("duration", document.get("end", 0)))),
            confidence=_optional_number(document.get("confidence")),
            doubt=_text(document.get("doubt") or "") or None,
            unknown_words=tuple(map(_text, document.get("unknown_words", ()))),
        )
    except json.JSONDecodeError as error:
        raise SegnetError(f"line {error.lineno}: not valid JSON ({error.msg}); correct it") from error
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else "a value has the wrong type"
        raise SegnetError(f"not labels in JSON, as {cause}; it needs 'tiers', with names and intervals") from error


def _tier(tier: dict[str, Any]) -> Tier | PointTier:
    name = _text(tier["name"])
    if "points" in tier:
        points = (Point(_number(point["time"]), _text(point["label"])) for point in tier["points"])
        return PointTier(name, tuple(sorted(points, key=lambda point: point.time)))
    if "entries" in tier:
        return build_tier(name, (Interval(_number(a), _number(b), _text(label)) for a, b, label in tier["entries"]))
    return build_tier(name, map(_interval, tier["intervals"]))


def _interval(item: dict[str, Any]) -> Interval:
    return Interval(
        _number(item["start"]),
        _number(item["end"]),
        _text(item["label"]),
        _optional_number(item.get("confidence")),
        _optional_pair(item.get("edge_confidence")),
        margins=_optional_pair(item.get("margins")),
    )


def _optional_pair(values: Sequence[object] | None) -> tuple[float, float] | None:
    return (_number(values[0]), _number(values[1])) if values else None


def _number(value: object) -> float:
    return parse_number(str(value))


def _optional_number(value: object) -> float | None:
    return None if value is None else _number(value)


def _text(value: str) -> str:
    return unicodedata.normalize("NFC", value).strip()


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    """One interval a line, so that the file is easy to read and is never in memory whole."""
    head = _object(
        format="segnet-labels",
        version=_VERSION,
        duration=annotation.duration,
        confidence=annotation.confidence,
        doubt=annotation.doubt,
        unknown_words=annotation.unknown_words or None,
    )
    yield f'{head[:-1]}, "tiers": ['
    for number, tier in enumerate(annotation.tiers):
        field = "intervals" if isinstance(tier, Tier) else "points"
        yield f'{"," if number else ""}\n  {_object(name=tier.name)[:-1]}, "{field}": ['
        items: Sequence[Interval | Point] = tier if isinstance(tier, Tier) else tier.points
        keys = _INTERVAL_KEYS if isinstance(tier, Tier) else _POINT_KEYS
        for index, item in enumerate(items):
            yield f"{',' if index else ''}\n    {_object(**{key: getattr(item, key) for key in keys})}"
        yield "\n  ]}"
    yield "\n]}\n"


def _object(**fields: object) -> str:
    present = {name: value for name, value in fields.items() if value is not None}
    return json.dumps(present, ensure_ascii=False, default=float)
