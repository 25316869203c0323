"""Keeps runs apart that had other inputs, such as an earlier build of a solver.

Most inputs show only while a run is made, so they cannot be part of a key from the start. The
store notes them under the key of the setting or class. When one changes, that gets a new key: its
next *edition*.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

from csplab.plan.identity import key_of
from csplab.plan.inputs import (
    EDITED,
    TOUCHED,
    WRITTEN,
    Fingerprints,
    declared_inputs,
    present_fingerprint,
)
from csplab.plan.plugins.catalog import Catalog
from csplab.plan.runs import Arm, InstanceClass, Setting

Part = TypeVar("Part", InstanceClass, Setting)

_UNSEEN_CHANGE = "changed"


class Input(NamedTuple):
    used: str | None
    """The fingerprint that the runs had, or None before the first run."""
    seen_here: str
    """What this machine showed then. A cluster's workers may have their own build of a program."""


class Editions:
    def __init__(self, stored: Mapping[str, Mapping[str, list[str]]]) -> None:
        self.inputs = {key: {n: Input(*i) for n, i in own.items()} for key, own in stored.items()}
        self.unsaved: set[str] = set()
        self.ended: set[str] = set()
        """The keys whose inputs have changed since their runs began."""
        self.changes: dict[str, list[str]] = {}
        """By the key of a later edition, the inputs in which it differs from the first."""
        self._outputs = {n for own in self.inputs.values() for n in own if own[n].used == WRITTEN}
        self._declared: dict[str, Fingerprints] = {}

    def used_by(self, key: str) -> Fingerprints:
        own = self.inputs.get(key, {})
        return {name: i.used for name, i in own.items() if i.used and name not in self._outputs}

    def current(self, arms: list[Arm], catalog: Catalog) -> list[Arm]:
        """The arms, in the editions that the files and programs of this moment make."""
        self.ended.clear()
        keys: dict[str, str] = {}

        def latest(part: Part) -> Part:
            if part.key not in keys:
                keys[part.key] = self._current_key(part, catalog)
            return part if keys[part.key] == part.key else replace(part, key=keys[part.key])

        return [a._replace(instances=latest(a.instances), setting=latest(a.setting)) for a in arms]

    def _current_key(self, part: InstanceClass | Setting, catalog: Catalog) -> str:
        declared: Fingerprints = {}
        if isinstance(part, Setting):
            declared = declared_inputs(part, catalog.algorithms[part.algorithm])
        key, names = part.key, list[str]()
        while changed := dict(self.changed(key, part, declared)):
            key, names = key_of(key, changed), [*dict.fromkeys([*names, *changed])]
            self.changes[key] = names
        self._declared[key] = declared
        for name in declared.keys() - self.inputs.get(key, {}).keys():
            self._set(key, name, Input(None, declared[name]))
        return key

    def changed(
        self, key: str, part: InstanceClass | Setting, declared: Fingerprints
    ) -> Iterator[tuple[str, str]]:
        """The inputs under a key that are different now, with their present fingerprints."""
        for name, noted in self.inputs.get(key, {}).items():
            if name not in self._outputs:
                present = present_fingerprint(name, part, declared)
                if present != noted.seen_here:
                    yield name, present

    def note(self, part: InstanceClass | Setting, used: Fingerprints, is_local: bool) -> list[str]:
        """Takes a run's inputs, and returns those that differ from its edition's earlier runs."""
        key, conflicts = part.key, []
        for name, fingerprint in used.items():
            noted = self.inputs.get(key, {}).get(name, Input(None, ""))
            if noted.used == fingerprint or name in self._outputs:
                continue
            present = present_fingerprint(name, part, self._declared.get(key, {}))
            if fingerprint == WRITTEN or (fingerprint == TOUCHED and noted.used is None):
                self._outputs.add(name)
                self._set(key, name, Input(WRITTEN, ""))
            elif noted.used is None and fingerprint != EDITED:
                seen = fingerprint if is_local and present else present
                self._set(key, name, Input(fingerprint, seen))
            else:
                conflicts.append(name)
                self.ended.add(key)
                if present == noted.seen_here:
                    self._set(key, name, noted._replace(seen_here=_UNSEEN_CHANGE))
        return conflicts

    def _set(self, key: str, name: str, noted: Input) -> None:
        self.inputs.setdefault(key, {})[name] = noted
        self.unsaved.add(key)
