"""What staff decide about imported lists: ending what was dropped, and joining or parting subjects."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta

from console import safe_xml
from console.errors import HonbuError
from console.i18n import _
from console.layers import BUILT_IN
from console.layers.picture import Picture, load_subjects
from console.layers.subject import Doubt, Subject
from console.lists.joins import Pair, pair_of
from console.lists.knowledge import (
    JOINABLE_KINDS,
    KEPT_KIND,
    MATCH_KIND,
    list_knowledge,
    staff_answers,
)
from console.lists.sites import SITE_RULES, qualified_id, site_of, spot_of
from console.misp.audience import ENDS_UNLISTED
from console.misp.compose import revised
from console.misp.feature import Feature
from console.operations.entry.recording import first_report, follow_up, signed
from console.store import Report, Store

_ENDINGS = {layer.kind: layer.ending for layer in BUILT_IN if layer.ending}


def unlisted_in(picture: Picture) -> list[Subject]:
    """Return the subjects that their lists no longer name, by kind and name."""
    views = [view for view in picture.views.values() if Doubt.UNLISTED in view.doubts]
    found = (s for view in views for s in view.subjects if Doubt.UNLISTED in s.doubts)
    return sorted(found, key=lambda subject: (subject.kind, subject.name, subject.id))


def load_unlisted(store: Store, kinds: Iterable[str] | None = None) -> list[Subject]:
    """Read the subjects that their lists no longer name, of these kinds or of all that can end."""
    loaded = (
        s for kind in (_ENDINGS if kinds is None else kinds) for s in load_subjects(store, kind)
    )
    return [subject for subject in loaded if Doubt.UNLISTED in subject.doubts]


def end_unlisted(store: Store, subjects: Sequence[Subject], operator: str) -> int:
    """End subjects in one transaction, and return how many.

    One that has been listed again, or reported on, since staff saw it is left as it is.
    """
    return _answer_unlisted(store, subjects, operator, _ending)


def keep_unlisted(store: Store, subjects: Sequence[Subject], operator: str) -> int:
    """Record that subjects still hold although their lists have dropped them. Return how many.

    Nobody has counted again, so their reports keep their figures and their age.
    """
    return _answer_unlisted(store, subjects, operator, _keeping)


def _answer_unlisted(
    store: Store,
    subjects: Sequence[Subject],
    operator: str,
    answer: Callable[[Store, Subject, str], Feature],
) -> int:
    keys = {subject.key for subject in subjects}
    with signed(store, operator) as writer:
        due = [s for s in load_unlisted(store, {kind for kind, _id in keys}) if s.key in keys]
        writer.insert_many([answer(store, subject, operator) for subject in due])
    return len(due)


def _ending(store: Store, subject: Subject, operator: str) -> Feature:
    """Return the report that ends a subject, without what held only at its last report."""
    ending, properties = _ENDINGS[subject.kind], subject.reports[0].type.root.descendants()
    changes: dict[str, object] = {prop.path: None for prop in properties if "fresh" in prop.hints}
    changes |= {**ending.values, ENDS_UNLISTED: True}
    if ending.time_path:
        changes[ending.time_path] = store.now()
    return follow_up(store, subject, changes, operator)


def _keeping(store: Store, subject: Subject, operator: str) -> Feature:
    edition = list_knowledge(store, subject.kind).listings(None)[subject.id].dropped_by
    assert edition
    values = {"subjectKind": subject.kind, "keptId": subject.id, "editionId": edition.id}
    return first_report(store, KEPT_KIND, values, operator)


def can_join(kind: str) -> bool:
    """Return whether staff can join and part subjects of this kind here."""
    return kind in JOINABLE_KINDS


def join(store: Store, one: Subject, other: Subject, operator: str) -> None:
    """Make two subjects of one kind show as one, with the history of both."""
    if one.kind != other.kind or one.id == other.id or not can_join(one.kind):
        raise HonbuError(_("These two cannot be joined."))
    properties = one.reports[0].type.properties
    for path in SITE_RULES[one.kind].qualifiers:
        # Free text, such as a direction, may say one thing in two ways.
        if (
            properties[path].choices
            and len({one.values.get(path), other.values.get(path)} - {None}) > 1
        ):
            raise HonbuError(_("These two are about different services, and cannot be joined."))
    knowledge = list_knowledge(store, one.kind)
    pairs = [pair_of(a, b) for a in knowledge.ids_of(one.id) for b in knowledge.ids_of(other.id)]
    with signed(store, operator) as writer:
        writer.insert_many(_answers(store, one.kind, pairs, operator, same=True))


@dataclass(frozen=True)
class Description:
    """One name and position under which a subject was reported, with those reports."""

    reports: tuple[Report, ...]  # oldest first


def descriptions_of(store: Store, subject: Subject) -> list[Description]:
    """Return each different way in which a subject's standing reports name and place it."""
    found: dict[object, list[Report]] = {}
    for member in list_knowledge(store, subject.kind).ids_of(subject.id):
        for report in store.history(subject.kind, member):
            if report.stands:
                found.setdefault((member, spot_of(report)), []).append(report)
    return [Description(tuple(reports)) for reports in found.values()]


def part(store: Store, subject: Subject, leaving: Collection[str], operator: str) -> None:
    """Make a subject of their own of the reports whose ids are in `leaving`."""
    from console.importers.worded_ids import id_from  # the importers are slow to import

    with signed(store, operator) as writer:
        sides: tuple[set[str], set[str]] = set(), set()
        for member in list_knowledge(store, subject.kind).ids_of(subject.id):
            reports = [report for report in store.history(subject.kind, member) if report.stands]
            if not reports:
                continue
            # Its id was made for its first place, which therefore keeps it.
            first = min(reports, key=lambda report: report.received)
            sides[first.id in leaving].add(member)
            if moved := [r for r in reports if (r.id in leaving) != (first.id in leaving)]:
                new_id = qualified_id(site_of(first).number, id_from(sorted(r.id for r in moved)))
                sides[first.id not in leaving].add(new_id)
                for report in moved:
                    anew = _under_id(store, report, new_id)
                    writer.withdraw(report.type.name, report.id, replaced_by=anew.id)
                    writer.insert(anew)
        if not all(sides):
            raise HonbuError(_("Tick some of them, but not all."))
        apart = [pair_of(a, b) for a in sides[0] for b in sides[1]]
        together = [(min(side), other) for side in sides for other in side if other != min(side)]
        writer.insert_many(_answers(store, subject.kind, apart, operator, same=False))
        writer.insert_many(_answers(store, subject.kind, together, operator, same=True))


def _under_id(store: Store, report: Report, subject_id: str) -> Feature:
    assert report.type.subject
    element = safe_xml.parse(store.xml(report))
    return revised(report.type, element, {report.type.subject.path: subject_id})


def _answers(
    store: Store, kind: str, pairs: Iterable[Pair], operator: str, *, same: bool
) -> list[Feature]:
    """Return answers that outrank any earlier ones, even those from a clock that runs fast."""
    earlier, answers = staff_answers(store, kind), []
    for first, second in pairs:
        when = store.now()
        if (before := earlier.get((first, second))) and before.observed:
            when = max(when, before.observed + timedelta(microseconds=1))
        values = {
            "matchId": f"{kind}: {first} = {second}",
            "observedAt": when,
            "subjectKind": kind,
            "firstId": first,
            "secondId": second,
            "same": same,
        }
        answers.append(first_report(store, MATCH_KIND, values, operator))
    return answers
