"""Giving the user's own label file back, with our tiers added and nothing of theirs lost."""

import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from segnet.annotation import Annotation, PointTier, Tier
from segnet.annotation.names import SPEAKERS_TIER, TO_CHECK_TIER, free_names
from segnet.annotation.sameness import is_same
from segnet.io.files import read_bytes
from segnet.io.formats import elan, textgrid
from segnet.io.formats.common import Context
from segnet.io.labels import read_labels
from segnet.io.limits import MAX_TEXT_BYTES
from segnet.io.written import Written, load_written, our_tiers

_IN_WORDS = ("syllables", "phones", "graphemes")


@dataclass(frozen=True)
class UsersFile:
    """A label file that is to come back. `ours` names the tiers in it that segnet wrote.

    `written` is the record of those, if there is one.
    """

    path: Path
    encoding: str | None
    content: bytes
    labels: Annotation
    ours: frozenset[str]
    written: Written | None

    @classmethod
    def read(cls, path: Path, encoding: str | None = None) -> "UsersFile":
        with warnings.catch_warnings(action="ignore"):  # given once already, when its labels were used
            labels = read_labels(path, encoding=encoding)
        ours = our_tiers(path, [tier.name for tier in labels.tiers])
        return cls(path, encoding, read_bytes(path, MAX_TEXT_BYTES), labels, frozenset(ours), load_written(path))

    @property
    def format(self) -> str | None:
        """The format, if it is one that can be added to just as it is."""
        if textgrid.recognises(self.content):
            return "textgrid"
        return "elan" if elan.recognises(self.content) else None

    def our_earlier_tiers(self) -> list[Tier | PointTier]:
        """Return the tiers that segnet wrote, as it wrote them if it has a record of that."""
        source = self.written.annotation if self.written else self.labels
        return [tier for tier in source.tiers if tier.name in self.ours]

    def outdated_by(
        self,
        speakers: Collection[str | None],
        kinds: Collection[str],
        keep: Collection[str],
        fills: Collection[str] = (),
    ) -> set[str]:
        """Name our earlier tiers that new ones of these speakers and kinds replace, other than those to `keep`.

        A tier that was edited since, or that one of the user's depends on, is theirs now. An empty tier whose name
        is among `fills` makes way too.
        """
        earlier = self.our_earlier_tiers()
        renewed = {tier.name for tier in earlier if tier.speaker in (*speakers, None) and tier.kind in kinds}
        if all(tier.speaker in (*speakers, None) for tier in earlier):
            renewed |= {tier.name for tier in earlier if tier.kind in (SPEAKERS_TIER, TO_CHECK_TIER)}
        edited = {tier.name for tier in earlier if not is_same(tier, self.labels[tier.name])}
        outdated = renewed - edited - set(keep)
        outdated |= {tier.name for tier in self.labels.tiers if tier.name in fills and not len(tier)}
        if self.format == "elan":
            parents = elan.parents(self.content, self.encoding)
            for name in parents.keys() - outdated:
                while name in parents and parents[name] in outdated:
                    name = parents[name]
                    outdated.remove(name)
        return outdated


@dataclass(frozen=True)
class Merger:
    """Puts new tiers after those of a user's file, in place of the `replaced` ones.

    `parents` has for each speaker the ELAN tier on which the new ones are to depend.
    """

    theirs: UsersFile
    replaced: Collection[str] = ()
    parents: Mapping[str | None, str] = field(default_factory=dict)

    def named(self, annotation: Annotation) -> Annotation:
        """Number the new tiers whose names the file has taken."""
        names = free_names([tier.name for tier in annotation.tiers], [tier.name for tier in self._kept()])
        tiers = (tier.renamed(name) for tier, name in zip(annotation.tiers, names, strict=True))
        return replace(annotation, tiers=tuple(tiers))

    def all_tiers(self, named: Annotation) -> Annotation:
        """Return the user's tiers and then the new ones, for writing in another format."""
        return replace(named, tiers=(*self._kept(), *named.tiers))

    def all_of_ours(self, named: Annotation) -> Annotation:
        """Return the new tiers after our earlier ones that stay."""
        earlier = (tier for tier in self.theirs.our_earlier_tiers() if tier.name not in self.replaced)
        return replace(named, tiers=(*earlier, *named.tiers))

    def extended(self, named: Annotation, context: Context) -> Iterator[str]:
        """Yield the user's TextGrid or ELAN file with the new tiers."""
        theirs = self.theirs
        if theirs.format == "textgrid":
            return textgrid.extend(theirs.content, theirs.encoding, named, context, self.replaced)
        parents = self._parent_of_each(named)
        return elan.extend(theirs.path, theirs.content, theirs.encoding, named, context, self.replaced, parents)

    def _kept(self) -> list[Tier | PointTier]:
        return [tier for tier in self.theirs.labels.tiers if tier.name not in self.replaced]

    def _parent_of_each(self, named: Annotation) -> dict[str, str]:
        if not self.parents:
            return {}
        only_parent = next(iter(self.parents.values()))
        words = {tier.speaker: tier.name for tier in named.of_kind("words")}
        parents = {}
        for tier in named.interval_tiers:
            if tier.kind in _IN_WORDS and tier.speaker in words:
                parents[tier.name] = words[tier.speaker]
            elif tier.kind not in (SPEAKERS_TIER, TO_CHECK_TIER):
                parents[tier.name] = self.parents.get(tier.speaker, only_parent)
        return parents
