"""Decides which subject each row is about, so that the next edition of a list updates the same one.

A row takes the id of the stored subject that it fits. Otherwise its id is a digest of what it
says, which is the same on every console.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import shapely

from console.i18n import _
from console.importers import namesakes
from console.importers.kinds.rules import KindRules
from console.importers.mapping import cells
from console.importers.mapping.derived import OWN_ID
from console.importers.outcome import RowError
from console.importers.source import RowDraft
from console.importers.worded_ids import WordedIds, id_from, numbered_like
from console.lists import partings
from console.lists.knowledge import list_knowledge
from console.lists.sites import (
    LOCAL_NUMBER,
    SITE_RULES,
    Site,
    SiteDistance,
    SiteIndex,
    distance,
    is_placed_better,
    is_possibly,
    is_probably,
    qualified_id,
    stored_sites,
)
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Report, Store

_SAME_DIGEST = SiteDistance(False, False, False, -1)
_HOSPITAL_KINDS = ("hospital", "hospital-status")  # they share their ids


@dataclass(slots=True)
class ReportDraft:
    """The values of one report that a row makes, until it has its subject."""

    draft: RowDraft
    values: Values
    placed: Values  # the position that its address gives, if it has none of its own
    inherited: Values = field(default_factory=dict)  # a better one, from its stored subject
    subject: str = ""
    problem: str = ""
    is_at_known_place: bool = False  # its subject is stored with a better position than its own


@dataclass(slots=True)
class _Listed:
    """One place or vehicle in the file, with the reports about it."""

    site: Site
    own_id: str  # what it is called if it fits nothing that is stored
    digest: str
    unqualified_id: str = ""  # what it was called while ids left some qualifiers out
    reports: list[ReportDraft] = field(default_factory=list)
    times: set[object] = field(default_factory=set)


class SubjectIds:
    """The source of subject ids for the rows of one file."""

    def __init__(self, feature_type: FeatureType, rules: KindRules, store: Store) -> None:
        assert feature_type.subject
        self._type, self._rules, self._store = feature_type, rules, store
        self._path = feature_type.subject.path
        self._rule = SITE_RULES.get(feature_type.kind)
        self._worded = WordedIds(feature_type, rules, store)
        self._taken: dict[str, list[_Listed]] = defaultdict(list)

    def assign(self, reports: Sequence[ReportDraft]) -> None:
        """Give each report its `subject`, or else a `problem`."""
        listed: dict[tuple[str, str], _Listed] = {}
        clock = self._type.observed.path if self._type.observed else ""
        outlines = shapely.to_wkt([r.draft.geometry for r in reports], rounding_precision=6)
        for report, outline in zip(reports, outlines.tolist() if reports else (), strict=True):
            try:
                if self._rule is None:
                    report.subject = self._as_given(report, outline or "")
                    continue
                found = self._listed(report, outline or "")
            except RowError as error:
                report.problem = str(error)
                continue
            found = listed.setdefault((found.own_id, found.digest), found)
            found.reports.append(report)
            found.times.add(report.values.get(clock))
        if listed:
            rows = [twin for row in listed.values() for twin in _twins_apart(row, clock)]
            self._name_new(self._match_stored(rows))

    def _as_given(self, report: ReportDraft, outline: str) -> str:
        """Return the id of a row of a kind whose ids are unique, or are not about places."""
        own = cells.code(report.values.get(OWN_ID, ""))
        given = report.values.get(self._path) or ("" if own.isdecimal() and len(own) < 8 else own)
        return str(given) if given else self._worded.of(report.draft, report.values, outline)

    def _listed(self, report: ReportDraft, outline: str) -> _Listed:
        assert self._rule
        values, number = report.values, self._number(report)
        located = values | report.placed if report.placed else values
        if unread := self._unread_qualifiers(report):
            located = located | unread
        site = Site.of(self._type, located, number, report.draft.geometry)
        if not number:
            return self._unnumbered(report, outline, site)
        is_named_only = self._rule.moves or self._type.kind in _HOSPITAL_KINDS
        words = (
            [site.name, *filter(None, site.qualifiers[1:])]
            if is_named_only
            else [site.name, *site.qualifiers, outline or site.address]
        )
        digest = id_from([site.name, "" if self._rule.moves else outline, *site.qualifiers[1:]])
        is_bare = (site.has_code and "_number" not in values) or not any(words)
        return _Listed(site, number if is_bare else qualified_id(number, id_from(words)), digest)

    def _unnumbered(self, report: ReportDraft, outline: str, site: Site) -> _Listed:
        """Name a row that has no id by its words, among which is every qualifier that it gives."""
        assert self._rule
        draft, values, in_its_words = report.draft, report.values, self._rules.identity
        stated = zip(self._rule.qualifiers, site.qualifiers[1:], strict=True)
        words = [w for path, w in stated if w and not (path in in_its_words and values.get(path))]
        former = self._worded.unnumbered(draft, values, outline) if words else ""
        return _Listed(site, self._worded.of(draft, values, outline, words), "", former)

    def _unread_qualifiers(self, report: ReportDraft) -> dict[str, str]:
        """Return a row's qualifiers that were not understood. Unlike blanks, they fit no other."""
        assert self._rule
        unread = report.draft.unread
        return {
            p: unread[p] for p in self._rule.qualifiers if p in unread and not report.values.get(p)
        }

    def _number(self, report: ReportDraft) -> str:
        """Return the id that a row's list gives it. A mere row number changes with each edition."""
        assert self._rule
        values = report.values
        if given := values.get(self._path):
            return str(given)
        own = cells.code(values[OWN_ID]) if OWN_ID in values else ""
        if own and (self._rule.row_numbers_last or not LOCAL_NUMBER.fullmatch(own)):
            return own
        return cells.code(values["_number"]) if values.get("_number") else ""

    @cached_property
    def _stored(self) -> SiteIndex:
        assert self._rule
        kinds = _HOSPITAL_KINDS if self._type.kind in _HOSPITAL_KINDS else (self._type.kind,)
        latest: dict[str, list[Report]] = {}
        for kind in kinds:  # a register entry says more than a status does
            registered = {*latest}
            for report in partings.latest(self._store, kind):
                if report.subject not in registered:
                    latest.setdefault(report.subject, []).append(report)
        reports = (report for tied in latest.values() for report in tied)
        return SiteIndex(self._rule, stored_sites(self._store, reports))

    def _match_stored(self, listed: list[_Listed]) -> list[_Listed]:
        """Give stored subjects to the rows that fit them best, and return the other rows."""
        if not self._stored.by_id:
            return listed
        options = [
            (apart, subject, position)
            for position, row in enumerate(listed)
            for apart, subject in self._options(row)
        ]
        for _apart, subject, position in sorted(options):
            if not listed[position].reports[0].subject and self._is_free(subject, listed[position]):
                self._take(subject, listed[position])
        if not self._is_hospital:  # those are matched by name with the register, before this
            self._match_by_name([row for row in listed if not row.reports[0].subject])
        return [row for row in listed if not (row.reports[0].subject or row.reports[0].problem)]

    def _match_by_name(self, rows: list[_Listed]) -> None:
        """Give a row to the one stored place that its name can mean, and say so once.

        A row that may be a stored place, but not surely, is listed apart with a warning.
        """
        notice = _("Rows such as this were matched by their names alone. Check the map")
        ids_of = list_knowledge(self._store, self._type.kind).ids_of  # joined subjects are one
        for row in rows:
            draft = row.reports[0].draft
            likely, possible = self._namesakes(row)
            likely = set({ids_of(subject)[0]: subject for subject in sorted(likely)}.values())
            if len(likely) == 1 and self._is_free(subject := min(likely), row):
                self._take(subject, row)
                draft.doubt, notice = draft.doubt or notice, ""
            elif likely and self._moves:
                draft.doubt = _(
                    "Its name fits several teams or vehicles, so it is listed apart. Give its id too"
                )
            elif likely:
                draft.doubt = _(
                    "Its name fits several places, so it is listed apart. Give its address too"
                )
            elif possible or (
                self._unread_qualifiers(row.reports[0]) and self._stored.named(row.site.name)
            ):
                draft.doubt = draft.doubt or _(
                    "A place of this name is already on the map nearby, and this one is listed"
                    " apart. If they are one, join the two markers"
                )

    def _namesakes(self, row: _Listed) -> tuple[set[str], set[str]]:
        """Return the stored subjects that a row's name is likely to mean, and those that it may."""
        site = row.site
        if self._moves:
            named = () if site.number else self._stored.named(site.name)
            same = {subject for subject, known in named if namesakes.is_same_mover(site, known)}
            return {subject for subject in same if self._is_free(subject, row)} or same, set()
        if namesakes.gives_only_a_name(self._type, site):
            return namesakes.namesakes(self._stored, site), set()
        if not (site.name and "place" in self._type.root.traits):
            return set(), set()
        near = [
            (subject, known)
            for subject, known in self._stored.named(site.name)
            if subject not in self._taken and is_possibly(site, known)
        ]
        likely = {subject for subject, known in near if is_probably(site, known)}
        return set() if site.has_code else likely, {subject for subject, _known in near}

    def _options(self, row: _Listed) -> list[tuple[SiteDistance, str]]:
        assert self._rule
        stored, site, first = self._stored, row.site, row.reports[0]
        is_digest = row.own_id != site.number and not (site.number and self._is_hospital)
        alike = stored.by_id.get(row.own_id, ()) if is_digest else ()
        if any(namesakes.qualifiers_agree(site, known) for known in alike):
            return [(_SAME_DIGEST, row.own_id)]
        if row.unqualified_id and (options := self._under_unqualified_ids(row)):
            return options
        options = stored.matches(site)
        if not options and (unpadded := site.number.lstrip("0")) not in ("", site.number):
            options = [
                o for o in stored.matches(site._replace(number=unpadded)) if not o[0].is_renumbered
            ]
        if self._is_hospital:  # two registers' entries stay apart, for staff to compare
            options = [o for o in options if not o[0].is_renumbered or _is_digest(o[1])]
        for former in self._worded.former_ids(first.draft, first.values):
            for known in stored.by_id.get(former, ()):
                if apart := distance(site, known._replace(number=site.number), self._rule):
                    options.append((apart, former))
        if unread := self._unread_qualifiers(first):
            options = [option for option in options if self._has_said(option[1], unread.values())]
        if site.geometry is None and len(options) > 1 and options[0][0] == options[1][0]:
            problem = _("its number {number} fits several places; give a name or a position too")
            for report in row.reports if site.number else ():
                report.problem = problem.format(number=site.number)
            return []
        return options

    def _under_unqualified_ids(self, row: _Listed) -> list[tuple[SiteDistance, str]]:
        """Return the subjects that were given a row's words alone, numbered in the order of then."""
        options, unread = [], self._unread_qualifiers(row.reports[0]).values()
        for subject in numbered_like(row.unqualified_id, self._stored.by_id):
            for known in self._stored.by_id[subject]:
                if namesakes.qualifiers_agree(row.site, known) and self._has_said(subject, unread):
                    is_vaguer = known.qualifiers[1:] != row.site.qualifiers[1:]
                    options.append((SiteDistance(False, False, is_vaguer, -1), subject))
        return options

    def _has_said(self, subject: str, words: Collection[str]) -> bool:
        """Return whether a subject's rows had these qualifiers, which were stored only as cells."""
        if not (words and "sourceColumn" in self._type.root.children):
            return True
        reports = self._store.history(self._type.name, subject)
        return {*words} <= {
            text for r in reports for text in r.values.get("sourceColumn/value", ())
        }

    @property
    def _moves(self) -> bool:
        return bool(self._rule and self._rule.moves)

    def _label(self, site: Site) -> str:
        """Return what ties one file's rows into a history: a number, or the name of what moves."""
        return site.number or (site.name if self._moves else "")

    @property
    def _is_hospital(self) -> bool:
        return self._type.kind in _HOSPITAL_KINDS

    def _name_new(self, rows: list[_Listed]) -> None:
        """Give an id to each row that fits nothing stored."""
        assert self._rule
        earlier: dict[str, list[_Listed]] = defaultdict(list)  # in this file, by label
        for row in sorted(rows, key=lambda row: row.site.geometry is None):
            site, subject = row.site, row.own_id
            fitting = (
                other.reports[0].subject
                for other in reversed(earlier.get(self._label(site), ()))
                if distance(site, other.site, self._rule)
                or (not site.number and namesakes.is_same_mover(site, other.site))
            )
            if same := next((found for found in fitting if self._is_free(found, row)), None):
                subject = same
            elif subject in self._taken or subject in self._stored.by_id:
                subject = qualified_id(site.number or subject, row.digest or _content(row))
                if site.has_code:
                    message = _("its id {number} also names another place, so it is listed apart")
                    row.reports[0].draft.doubt = message.format(number=site.number)
            self._take(subject, row)
            if label := self._label(site):
                earlier[label].append(row)

    def _is_free(self, subject: str, row: _Listed) -> bool:
        """Return whether a row may take an id. Only a history under one label shares one."""
        label = self._label(row.site)
        return all(
            label and label == self._label(other.site) and row.times.isdisjoint(other.times)
            for other in self._taken.get(subject, ())
        )

    def _take(self, subject: str, row: _Listed) -> None:
        """Give a row its subject. The row never takes away a position that is known better."""
        self._taken[subject].append(row)
        stored = () if self._moves else self._stored.by_id.get(subject, ())
        is_placed = any(is_placed_better(known, row.site) for known in stored)
        for report in row.reports:
            report.subject, report.is_at_known_place = subject, is_placed
        if not (stored and self._type.geometries) or self._type.kind == "river-level":
            return  # a gauge's layer finds the place of its many readings
        is_nowhere = all(site.geometry is None for site in (row.site, *stored))
        if is_placed or (is_nowhere and not self._is_hospital):
            rows = [report.values for report in row.reports]
            inherited = namesakes.inherited_values(self._store, self._type, subject, rows)
            for report, values in zip(row.reports, inherited, strict=True):
                report.inherited = values


def _twins_apart(row: _Listed, clock: str) -> list[_Listed]:
    """Split unnumbered rows of one place and time that have their own causes or record ids."""
    if row.site.number or len(row.times) == len(row.reports):
        return [row]
    twins: dict[str, _Listed] = {}
    for report in row.reports:
        ids = sorted(text for name, text in report.draft.others.items() if name.endswith("Id"))
        mark = id_from([str(report.draft.values.get("reason", "")), *ids])
        twin = twins.setdefault(mark, _Listed(row.site, qualified_id(row.own_id, mark), mark))
        twin.reports.append(report)
        twin.times.add(report.values.get(clock))
    twins[min(twins)].own_id = row.own_id
    return list(twins.values())


def _is_digest(subject: str) -> bool:
    return len(subject) == 12 and subject.isalnum() and not subject.isdecimal()


def _content(row: _Listed) -> str:
    return id_from([repr(row.site)])
