"""Tells which source a text is from, and converts it."""

import functools
import logging
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from importlib.metadata import EntryPoint, entry_points
from typing import TypeVar

from console import safe_xml
from console.bulletins import cap, document, jma, lalert, usgs, values
from console.bulletins.model import Bulletin, BulletinError, Status
from console.i18n import _
from console.safe_xml import Element, local_name, tag, text_at

log = logging.getLogger(__name__)

ENTRY_POINTS = "honbu.bulletins"
"""Each is a function from a file's text to a unified document, or to None if it is not its own."""

_T = TypeVar("_T")

_DECLARATION = re.compile(r"\A<\?xml[^>]*\?>")
_DISTRIBUTION = "EDXLDistribution"
_ENVELOPES = (_DISTRIBUTION, "Envelope", "feed", "entry", "rss", "item", "alerts")
_READERS: dict[str, Callable[[Element], Bulletin]] = {
    jma.ROOT: jma.read_telegram,
    lalert.CONTENT: lalert.read_content,
    **dict.fromkeys(cap.ROOTS, cap.read_alert),
}


@dataclass(frozen=True)
class ConvertedBulletins:
    """The bulletins read from one text, and the problems with the rest."""

    bulletins: tuple[Bulletin, ...] = ()
    problems: tuple[str, ...] = ()  # one for each bulletin, among others, that could not be read


def convert(text: str) -> ConvertedBulletins | None:
    """Convert a text of any known source, or return None if it is no bulletin.

    It raises if the text is a bulletin and nothing in it can be read.
    """
    text = text.lstrip()
    if text.startswith("<"):
        found = convert_element(parse(text))
    else:
        features = usgs.features_in(text)
        found = None if features is None else _read_all(usgs.read_feature, features)
    return found or _from_outside(text)


def parse(text: str) -> Element:
    """Parse XML that has already been decoded."""
    # The text is decoded by now, whatever its declaration says.
    return safe_xml.parse(_DECLARATION.sub("", text.lstrip()).encode())


def convert_element(root: Element) -> ConvertedBulletins | None:
    """Convert a message, an envelope or a unified document, or return None."""
    if tag(root) == document.ROOT:
        document.validate(root)
        return ConvertedBulletins(tuple(document.read(root)))
    messages = messages_in(root)
    return _read_all(_read_message, messages) if messages else None


def messages_in(root: Element) -> list[Element]:
    """Return this message, or those inside this envelope."""
    if tag(root) in _READERS:
        return [root]
    if local_name(root) not in _ENVELOPES:
        return []
    # L-Alert also relays JMA's telegrams and CAP, which then speak for themselves.
    return [
        element
        for element in root.iter(*_READERS)
        if next(element.iterdescendants(*_READERS), None) is None
    ]


def _read_message(element: Element) -> Bulletin:
    bulletin = _READERS[tag(element)](element)
    # A real message that is passed round in an exercise is part of the exercise.
    for envelope in element.iterancestors(f"{{*}}{_DISTRIBUTION}"):
        if bulletin.status is Status.ACTUAL and text_at(envelope, "distributionStatus"):
            status = values.choice(envelope, "distributionStatus", cap.STATUSES)
            bulletin = replace(bulletin, status=status)
    return bulletin


def _read_all(read: Callable[[_T], Bulletin], sources: Iterable[_T]) -> ConvertedBulletins:
    bulletins, errors = [], {}
    for number, source in enumerate(sources, 1):
        try:
            bulletins.append(read(source))
        except BulletinError as error:
            errors[number] = error
    if errors and not bulletins:
        raise errors[1]
    problem = _("bulletin {number}: {cause}")
    problems = (problem.format(number=number, cause=error) for number, error in errors.items())
    return ConvertedBulletins(tuple(bulletins), tuple(problems))


@functools.cache
def outside_converters() -> tuple[EntryPoint, ...]:
    """Return the converters that other packages have installed, in order of name."""
    return tuple(sorted(entry_points(group=ENTRY_POINTS), key=lambda point: point.name))


def _from_outside(text: str) -> ConvertedBulletins | None:
    for converter in outside_converters():
        try:
            made = converter.load()(text)
        except Exception:  # someone else's fault must not stop the import of every other file
            log.exception("the bulletin converter %s failed", converter.name)
            continue
        if made is not None:
            return _read_converted(converter.name, made, text)
    return None


def _read_converted(name: str, made: str | bytes, original: str) -> ConvertedBulletins:
    try:
        root = safe_xml.parse(made) if isinstance(made, bytes) else parse(made)
        document.validate(root)
        bulletins = document.read(root)
    except (BulletinError, safe_xml.XmlError) as error:
        message = _("the converter “{name}” is faulty: {cause}")
        raise BulletinError(message.format(name=name, cause=error)) from error
    # A list's text changes with every addition, and would make all of its bulletins new again.
    kept = original if len(bulletins) == 1 else ""
    return ConvertedBulletins(tuple(replace(bulletin, original=kept) for bulletin in bulletins))
