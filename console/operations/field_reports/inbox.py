"""What the desk does with a report from a phone: read it, and accept or reject it."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from shapely import Point

from console.errors import HonbuError
from console.geo.distance import metres_between
from console.i18n import _
from console.layers import find_layer
from console.layers.fields import Field, value_text
from console.layers.kinds.call import RESCUE, RESCUING, people_text
from console.layers.kinds.field_report import ACCEPTED, KIND, WAITING
from console.layers.kinds.shelter import NOT_REPORTED
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.operations.calls.nearby import ROUGH_METRES, known_near
from console.operations.calls.taking import CallRecorder
from console.operations.entry.attachments import Attachment, attach, attachments_of
from console.operations.entry.namesakes import namesakes
from console.operations.entry.recording import follow_up, signed
from console.operations.field_reports.conversion import (
    SHELTER_COUNTS,
    Conversion,
    call_for_rescue,
    id_made_from,
    is_overtaken,
    kind_made_by,
    listed_subject,
)
from console.operations.field_reports.questions import listed_question, questions_on
from console.store import Store

_NEARBY_METRES, _MOST_NEARBY = 100, 3


def inbox_of(picture: Picture) -> list[Subject]:
    """Return the waiting reports, urgent and then oldest first, and after them the decided ones."""
    reports = sorted(picture.subjects(KIND), key=lambda report: (report.reports[0].time, report.id))
    waiting = [report for report in reports if report.state in WAITING]
    decided = [report for report in reversed(reports) if report.state not in WAITING]
    return sorted(waiting, key=lambda report: -report.state.severity) + decided


def answers_text(report: Subject) -> str:
    """Return the answers on a report's topic, as one line."""
    asked = questions_on(report.values.get("topic", ""))
    fields = (Field.of(q) for q in asked if q.path in report.values and not q.refers)
    return _(", ").join(f"{_(field.label)}: {field.text(report)}" for field in fields)


def details_text(report: Subject) -> str:
    """Return all that a report says, with who sent it, in lines."""
    asked = (built_in(KIND).find(path) for path in ("note", "reporter", "telephone", "reason"))
    fields = (Field.of(question) for question in asked if question.path in report.values)
    lines = [f"{_(field.label)}: {field.text(report)}" for field in fields]
    return "\n".join([report.name, answers_text(report), *lines])


def photos_of(store: Store, report: Subject) -> list[Attachment]:
    """Return the photos that came with a report, which its corrections do not repeat."""
    versions = (version for version in store.history(KIND, report.id) if version.stands)
    found = (photo for version in versions for photo in attachments_of(store, version))
    return list(dict.fromkeys(found))


def position_of(picture: Picture, report: Subject) -> Point | None:
    """Return where a report was placed, or else where its shelter or hospital is."""
    geometry = report.geometry
    with contextlib.suppress(HonbuError):
        listed = listed_subject(report, picture.subjects(kind_made_by(report.values)))
        geometry = geometry or (listed.geometry if listed else None)
    return geometry.representative_point() if geometry else None


def cautions(picture: Picture, report: Subject) -> Iterator[str]:
    """Yield what the desk should know before it accepts a report."""
    if call := call_for_rescue(report):
        yield _("It also opens a call for rescue, which someone must then own.")
        yield from _rescues_near(picture, report, call.get("place/address") or "")
    kind = kind_made_by(report.values)
    if kind != "facility-damage" and {"damage/extent", "damage/count"} & report.values.keys():
        yield _("Its damage to buildings is not counted. Enter that as a report of its own.")
    known = picture.subjects(kind)
    try:
        listed = listed_subject(report, known)
    except HonbuError as error:
        yield str(error)
        return
    if listed:
        text = _("It updates {name}, which is now: {state}.")
        if is_overtaken(report, listed):
            text = _("{name} has a later report ({state}), so this one only joins its history.")
        yield text.format(name=listed.name, state=_(listed.state.label))
    if report.values.get("topic") == "shelter":
        yield from _shelter_cautions(report, listed, known)
    if listed:
        return
    if report.geometry is None:
        yield _("It has no position, so it will not be on the map. Place it with Correct.")
        return
    if report.is_approximate:
        yield report.doubts_text
    for subject in _nearest(report, known):
        text = _(
            "Already known nearby: {name} ({state}). If it is the same,"
            " follow that up with what this report says, and reject this one."
        )
        name = f"{subject.values.get('place/address', '')} {subject.name}".strip()
        yield text.format(name=name, state=_(subject.state.label))


def _nearest(report: Subject, known: Sequence[Subject]) -> list[Subject]:
    """Return what may be the same as a placed report, though a call gave only its town."""
    assert report.geometry
    found = []
    for subject in known:
        if subject.geometry and subject.state.severity:
            metres = metres_between(report.geometry, subject.geometry)
            is_rough = report.is_approximate or subject.is_approximate
            if metres <= (ROUGH_METRES if is_rough else _NEARBY_METRES):
                found.append((metres, subject))
    return [subject for _metres, subject in sorted(found, key=lambda pair: pair[0])[:_MOST_NEARBY]]


def _shelter_cautions(
    report: Subject, listed: Subject | None, known: Sequence[Subject]
) -> Iterator[str]:
    values = report.values
    if listed is None:
        yield _new_shelter_text(report, known)
    elif not is_overtaken(report, listed):
        yield from _replaced_counts(report, listed)
    if values.get("shelter/evacuees") == 0 and (listed is None or listed.state is NOT_REPORTED):
        yield _("Nobody is there, so it stays Not reported. Follow it up to say if it is open.")
    if values.get("shelter/urgent") and not values.get("shelter/needs"):
        yield _("It makes an urgent request that names no need. Write the need in with Correct.")
    if values.get("shelter/needs") and listed and (asked := listed.values.get("requested")):
        text = _("Already requested: {needs}. If this repeats it, clear the needs with Correct.")
        yield text.format(needs=value_text(asked))


def _replaced_counts(report: Subject, listed: Subject) -> Iterator[str]:
    """Yield each of a shelter's counts that the report changes, or leaves unknown."""
    for name in SHELTER_COUNTS:
        field = Field.of(built_in(KIND).find(f"shelter/{name}"))
        was, now = listed.values.get(name), report.values.get(f"shelter/{name}")
        if was and was != now:
            yield f"{_(field.label)}: {was:,} → {_('unknown') if now is None else f'{now:,}'}"


def _new_shelter_text(report: Subject, known: Sequence[Subject]) -> str:
    if alike := namesakes(known, report.values.get("name", ""))[0]:
        text = _("It may be {names}. If so, choose that with Correct, or its people count twice.")
        return text.format(names=" / ".join(shelter.name for shelter in alike[:_MOST_NEARBY]))
    return _("No listed shelter has this name, so it adds one. If it is listed, correct it first.")


def _rescues_near(picture: Picture, report: Subject, address: str) -> list[str]:
    """Return a caution for each open rescue that may be of the same people."""
    found = known_near(picture, report.geometry, address, is_exact=not report.is_approximate)
    rescues = [near.subject for near in found if near.subject.state in (RESCUE, RESCUING)]
    is_any_open = any(call.state in (RESCUE, RESCUING) for call in picture.subjects("call"))
    if is_any_open and not rescues and report.geometry is None:
        return [
            _("With no position it cannot be compared with the open rescues. Check them first.")
        ]
    text = _(
        "A rescue is already open nearby: {name} (to rescue: {count})."
        " If it is the same, amend that call and reject this report."
    )
    return [
        text.format(
            name=f"{call.values.get('place/address', '')} {call.name}".strip(),
            count=people_text(call.values, "trapped"),
        )
        for call in rescues[:_MOST_NEARBY]
    ]


def accept(
    picture: Picture, report: Subject, operator: str, *, with_note: bool, with_photos: bool
) -> None:
    """Record what a report says as confirmed, and the report as accepted, in one transaction."""
    store = picture.moment.store
    conversion = Conversion(store, report, operator, with_note=with_note)
    with signed(store, operator) as writer:
        _require_undecided(store, report)
        listed = None
        if listed_question(report.values.get("topic", "")):  # the picture may be a moment behind
            layer = find_layer(store.catalogue, kind_made_by(report.values))
            listed = listed_subject(report, layer.load(replace(picture.moment, time=store.now())))
        main, *others = conversion.features(listed)
        decision = follow_up(store, report, {"accepted": True, "reason": None}, operator)
        photos = photos_of(store, report) if with_photos else []
        writer.insert_many([attach(main, photos), *others, decision])
        if call := call_for_rescue(report):
            CallRecorder(picture.moment, writer, operator).take(
                call, None, id_made_from(report, "call")
            )


def reject(store: Store, report: Subject, reason: str, operator: str) -> None:
    """Record that a report is not to be used. It stays in the inbox, and can still be accepted."""
    with signed(store, operator) as writer:
        _require_undecided(store, report)
        changes = {"accepted": False, "reason": reason.strip() or None}
        writer.insert(follow_up(store, report, changes, operator))


def _require_undecided(store: Store, report: Subject) -> None:
    """Raise if a report is accepted, or is no longer as staff saw it."""
    latest = {version.id for version in store.latest(KIND, subjects=[report.id])}
    if report.state is ACCEPTED or not latest or not latest <= {r.id for r in report.reports}:
        raise HonbuError(_("Another desk has just dealt with this report. Look at it again."))
