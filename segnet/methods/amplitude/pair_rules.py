"""Rules that tell two neighbouring phones apart: behind some filter, one is loud and the other quiet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from segnet.annotation import Seconds
from segnet.errors import SegnetError, suggest
from segnet.io.files import naming
from segnet.keys.files import CONFIGS, read_config
from segnet.phonetics import INVENTORIES, Inventory, Phone

GENERAL = "general"
VERSION = 1
_FEATURES = [field.name for field in fields(Phone)]


@dataclass(frozen=True)
class Rule:
    """`loud` and `quiet` each name classes or labels, between spaces. The cut-offs are in Hz, and 0 is no filter.

    The boundary is where the amplitude crosses `threshold` times its RMS nearby. The two may come in either order,
    unless `quiet_first`. The other fields are for the search from left to right, which places the boundaries of an
    earlier `stage` first, and none within `gap` of the last. A quiet phone takes in dips that come within `dips`.
    """

    loud: str
    quiet: str
    highpass: float = 0.0
    lowpass: float = 0.0
    threshold: float = 1.0
    quiet_first: bool = False
    stage: int = 0
    gap: Seconds = 0.0
    dips: Seconds = 0.0

    def __post_init__(self) -> None:
        numbers = (self.highpass, self.lowpass, self.stage, self.gap, self.dips)
        if min(numbers) < 0 or self.threshold <= 0 or 0 < self.lowpass <= self.highpass:
            raise SegnetError(f"the numbers for {self.loud} and {self.quiet} are out of range; mend them")


class Crossing(NamedTuple):
    """What a rule expects of one boundary: that the amplitude in `band` of the table's filters falls, or rises."""

    rule: Rule
    band: int
    falls: bool


class RuleTable:
    """Finds the rule for a pair of phones: the first that fits among its inventory's, or else among the general ones.

    `classes` gives names to sets of phones, by the values that their features may have.
    """

    def __init__(self, classes: Mapping[str, Mapping[str, Any]], rules: Mapping[str, Sequence[Mapping]]) -> None:
        self._classes = classes
        for feature in {feature for wanted in classes.values() for feature in wanted} - set(_FEATURES):
            raise SegnetError(f"phones have no feature '{feature}'; {suggest(feature, _FEATURES)}")
        self._rules = {name: [Rule(**rule) for rule in table] for name, table in rules.items()}
        for name, table in self._rules.items():
            for rule in table:
                self.check_names(f"{rule.loud} {rule.quiet}", name)
        cutoffs = {(rule.highpass, rule.lowpass) for table in self._rules.values() for rule in table}
        self.filters = sorted(cutoffs | {(0.0, 0.0)})
        """Each filter's high-pass and low-pass cut-off. The first is no filter."""
        self._found: dict[tuple[str, Phone, Phone], Crossing | None] = {}

    def check_names(self, names: str, table: str = GENERAL) -> None:
        """Refuse a name that is no class, nor a label of the built-in inventory that the table is for."""
        is_checkable = table == GENERAL or table in INVENTORIES
        for name in names.split():
            if is_checkable and name not in self._classes and name not in INVENTORIES.get(table, ()):
                raise SegnetError(f"'{name}' is not a class of phones; {suggest(name, self._classes)}")

    def between(self, first: Phone, second: Phone, inventory: Inventory) -> Crossing | None:
        """Return what to look for between two phones, or None if no rule tells them apart."""
        key = (inventory.name, first, second)
        if key not in self._found:
            rules = [*self._rules.get(inventory.name, ()), *self._rules.get(GENERAL, ())]
            fitting = (
                Crossing(rule, self.filters.index((rule.highpass, rule.lowpass)), falls)
                for rule in rules
                for falls, loud, quiet in ((True, first, second), (False, second, first))
                if not (falls and rule.quiet_first)
                if self.is_among(loud, rule.loud, inventory) and self.is_among(quiet, rule.quiet, inventory)
            )
            self._found[key] = next(fitting, None)
        return self._found[key]

    def is_among(self, phone: Phone, names: str, inventory: Inventory) -> bool:
        """Say whether a phone is in one of some classes, or has one of some labels."""
        return any(
            _has(phone, self._classes[name]) if name in self._classes else inventory.get(name) == phone
            for name in names.split()
        )


def read_rules(name: str) -> RuleTable:
    """Read the bundled table of that name, or a YAML file."""
    bundled = CONFIGS / "rules" / f"{name}.yaml"
    path = bundled if bundled.is_file() else Path(name)
    table = read_config(path)
    with naming(path):
        if table.get("version") != VERSION:
            raise SegnetError(f"not a table of rules of version {VERSION}; start from a copy of the bundled one")
        try:
            return RuleTable(table["classes"], table["rules"])
        except (AttributeError, KeyError, TypeError) as error:
            keys = ", ".join(field.name for field in fields(Rule))
            raise SegnetError(f"malformed ({error}); it needs `classes`, and `rules` with the keys {keys}") from error


def _has(phone: Phone, features: Mapping[str, Any]) -> bool:
    return all(
        getattr(phone, feature) in (wanted if isinstance(wanted, list) else [wanted])
        for feature, wanted in features.items()
    )


class PhoneTable:
    """A number for each phone: that of the first entry to name it, among its inventory's or else the general ones."""

    def __init__(self, rules: RuleTable, tables: Mapping[str, Mapping[str, float]]) -> None:
        self._rules, self._tables = rules, tables
        self._found: dict[tuple[str, Phone], float | None] = {}
        for table, entries in tables.items():
            for names, value in entries.items():
                rules.check_names(names, table)
                if not isinstance(value, int | float) or value <= 0:
                    raise SegnetError(f"method: the length of '{names}' is {value}; give a positive number of seconds")

    def get(self, phone: Phone, inventory: Inventory, default: float) -> float:
        key = (inventory.name, phone)
        if key not in self._found:
            entries = [*self._tables.get(inventory.name, {}).items(), *self._tables.get(GENERAL, {}).items()]
            fitting = (value for names, value in entries if self._rules.is_among(phone, names, inventory))
            self._found[key] = next(fitting, None)
        return self._found[key] or default
