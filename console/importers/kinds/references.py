"""Checks the places that rows refer to, and finds those that a list calls by a local number."""

from collections import defaultdict
from dataclasses import replace

from console import safe_xml
from console.i18n import _
from console.importers.outcome import RowError, RowOutcome
from console.lists.sites import SITE_RULES, number_in
from console.misp.compose import revised
from console.misp.feature import Feature
from console.misp.feature_type import Property
from console.store import Store

_NEED_THEIR_PLACE = ("patient", "ambulance")  # nobody could be sent to one at an unknown place


class KnownPlaces:
    """The ids of the places in the store, and of those earlier in the same file."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._by_number: dict[str, dict[str, set[str]]] = {}  # by kind
        self._in_file: dict[str, list[str]] = defaultdict(list)
        self._references: dict[str, list[Property]] = {}  # by type

    def checked(self, entry: RowOutcome) -> RowOutcome:
        """Return the entry with its references as stored ids, or rejected if one is not clear."""
        for feature in entry.features:
            if feature.type.subject and feature.type.kind in SITE_RULES:
                self._in_file[feature.type.kind].append(feature.values[feature.type.subject.path])
        if not any(map(self._references_of, entry.features)):
            return entry
        try:
            features, unplaced = (
                tuple(map(self._resolved, f)) for f in (entry.features, entry.unplaced)
            )
        except RowError as error:
            return replace(entry, features=(), unplaced=(), problem=str(error))
        return replace(entry, features=features, unplaced=unplaced)

    def _references_of(self, feature: Feature) -> list[Property]:
        if (found := self._references.get(feature.type.name)) is None:
            properties = (prop for prop in feature.type.properties.values() if not prop.many)
            found = [prop for prop in properties if SITE_RULES.keys() & prop.refers]
            self._references[feature.type.name] = found
        return found

    def _resolved(self, feature: Feature) -> Feature:
        changes = {}
        for prop in self._references_of(feature):
            if (given := feature.values.get(prop.path)) is None:
                continue
            fitting = {found for kind in prop.refers for found in self._numbered(kind, given)}
            if len(fitting) > 1:
                message = _("{field}: “{name}” fits several places; give one of {ids}")
                ids = ", ".join(sorted(fitting))
                raise RowError(message.format(field=prop.path, name=given, ids=ids))
            if not fitting and feature.type.kind in _NEED_THEIR_PLACE:
                message = _("{field}: “{name}” is not a known place; import the places first")
                raise RowError(message.format(field=prop.path, name=given))
            if fitting - {given}:
                changes[prop.path] = min(fitting)
        return revised(feature.type, safe_xml.parse(feature.xml), changes) if changes else feature

    def _numbered(self, kind: str, number: str) -> set[str]:
        """Return the ids of a kind's subjects that have this id, or this number in their lists."""
        if kind not in self._by_number:
            self._by_number[kind] = defaultdict(set)
            self._in_file[kind] += [report.subject for report in self._store.latest(kind)]
        known = self._by_number[kind]
        for subject in self._in_file.pop(kind, ()):
            known[subject].add(subject)
            known[number_in(subject)].add(subject)
        return known.get(number, set())
