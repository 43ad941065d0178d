"""Checks what a phone posts, and stores it exactly once."""

import base64
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from shapely import Point

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.field_report import KIND, TOPICS
from console.misp.compose import compose
from console.misp.feature_type import Property
from console.misp.values import NUMERIC, ValueKind
from console.operations.entry.attachments import Attachment, attach
from console.operations.entry.photos import shrink_photo
from console.operations.field_reports import questions
from console.store import Store
from console.text import printable

_ID = re.compile("[0-9a-f]{32}")
_BELIEVABLE_AGES = range(-60, 30 * 24 * 3600)  # seconds; beyond them the phone's clock has jumped


class BadPostError(HonbuError):
    """A post that would be refused however often it was sent."""


@dataclass(frozen=True)
class PhonePost:
    """One report as a phone sent it, with its answers checked."""

    id: str  # chosen by the phone, and the same at every attempt
    is_drill: bool
    age: timedelta | None  # since it was written, which even a wrongly set clock can tell
    values: Mapping[str, Any]
    photos: tuple[bytes, ...]


def read_post(body: bytes) -> PhonePost:
    """Read a post's JSON, or raise BadPostError with the cause."""
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError):
        sent = None
    match sent:
        case {
            "id": str(report_id),
            "drill": bool(is_drill),
            "age": int(age),
            "topic": str(topic),
            "answers": dict(answers),
        } if is_report_id(report_id) and topic in TOPICS:
            values = {"topic": topic} | _answers(topic, answers) | _place(sent.get("place"))
        case _:
            raise BadPostError(_("This is not a report that headquarters can read."))
    listed = questions.listed_question(topic)
    if values.keys().isdisjoint({"name", listed.path if listed else "place/geometry"}):
        raise BadPostError(_("Say where it is."))
    believed = timedelta(seconds=max(age, 0)) if age in _BELIEVABLE_AGES else None
    return PhonePost(report_id, is_drill, believed, values, _photos(sent.get("photos", [])))


def receive(store: Store, post: PhonePost, author: str) -> bool:
    """Store a post unless the store has ever held it, and return whether it was new."""
    if post.is_drill != store.is_drill:
        raise BadPostError(
            _("This was written for a drill, and headquarters is now in real operation.")
            if post.is_drill
            else _("This is a real report, and the server is now running a drill.")
        )
    if store.history(KIND, post.id):
        return False
    now = store.now()
    seen = None if post.age is None else now - post.age
    stamp = {"fieldReportId": post.id, "observedAt": now, "seenAt": seen}
    photos = [_attachment(number, photo) for number, photo in enumerate(post.photos, 1)]
    feature = attach(compose(KIND, {**post.values, **stamp}), photos)
    with store.writing(author) as writer:
        # Asked again, since another attempt may have ended while the photos were shrunk.
        return not store.history(KIND, post.id) and writer.insert(feature)


def is_report_id(text: str) -> bool:
    """Return whether a text has the form of the ids that phones choose."""
    return bool(_ID.fullmatch(text))


def _answers(topic: str, given: Mapping[str, object]) -> dict[str, Any]:
    asked = [*questions.questions_on(topic), *questions.general_questions()]
    if given.keys() - {question.path for question in asked}:
        raise BadPostError(_("It answers a question that headquarters does not ask."))
    answers = {question.path: _answer(question, given.get(question.path)) for question in asked}
    return {path: answer for path, answer in answers.items() if answer is not None}


def _answer(question: Property, given: object) -> object:
    if isinstance(given, str):
        given = printable(given).strip() or None
    if given is None:
        fault = _("is required") if "required" in question.hints else ""
    else:
        fault = "" if _fits(question, given) else _("is not an answer that can be recorded")
    if fault:
        raise BadPostError(f"{_(question.label)}: {fault}")
    return given


def _fits(question: Property, given: object) -> bool:
    if question.kind is ValueKind.BOOLEAN:
        return type(given) is bool
    if question.kind in NUMERIC:
        return type(given) is int and 0 <= given <= questions.LARGEST_NUMBER
    if not isinstance(given, str) or len(given) > questions.longest_answer(question):
        return False
    return not question.choices or given in question.choices


def _place(given: object) -> dict[str, Any]:
    match given:
        case None:
            return {}
        case {"lon": int(lon) | float(lon), "lat": int(lat) | float(lat), "rough": bool(rough)} if (
            abs(lon) <= 180 and abs(lat) <= 85
        ):
            precision = {"place/precision": "town"} if rough else {}
            return {"place/geometry": Point(lon, lat), **precision}
    raise BadPostError(_("Its position cannot be read."))


def _photos(given: object) -> tuple[bytes, ...]:
    if not isinstance(given, list) or len(given) > questions.MOST_PHOTOS:
        message = _("A report takes {count} photos at most.")
        raise BadPostError(message.format(count=questions.MOST_PHOTOS))
    try:
        return tuple(base64.b64decode(photo, validate=True) for photo in given)
    except (TypeError, ValueError):
        raise BadPostError(_("A photo was damaged on the way.")) from None


def _attachment(number: int, photo: bytes) -> Attachment:
    try:
        content = shrink_photo(photo, _("Photo {number}").format(number=number))
    except HonbuError as error:
        raise BadPostError(str(error)) from error
    return Attachment(f"{number}.jpg", content)
