"""The features of a MISP document of any size, read in flat memory."""

from collections.abc import Iterator
from typing import BinaryIO

from console import safe_xml
from console.i18n import _
from console.misp.protocol import MispError
from console.safe_xml import Element, local_name

_MEMBER = "featureMember"
_OPERATIONS = ("Insert", "Update", "Delete")


def stream_features(file: BinaryIO) -> Iterator[Element]:
    """Yield the features that a Transaction inserts or a collection holds.

    Each is valid only until the next is asked for.
    """
    insert: Element | None = None
    for events in safe_xml.stream(file, (_MEMBER, *_OPERATIONS)):
        for event, element in events:
            name = local_name(element)
            if name == _MEMBER:
                if event == "end":
                    yield from _member(element, is_nested=insert is not None)
            elif len(list(element.iterancestors())) != 1:
                continue  # some feature's property, which only has the name of an operation
            elif name != "Insert":
                raise MispError(
                    _("it is a MISP transaction that changes reports; send it with honbu request")
                )
            elif event == "start":
                insert = element
            else:
                yield from _taken(element, len(element))
                insert = None
        if insert is not None:
            yield from _taken(insert, len(insert) - 1)  # the last may be only half read


def _taken(parent: Element, count: int) -> Iterator[Element]:
    if count > 0:
        yield from parent[:count]
        del parent[:count]


def _member(member: Element, *, is_nested: bool) -> Iterator[Element]:
    yield from member
    if is_nested or next(member.iterancestors(f"{{*}}{_MEMBER}"), None) is not None:
        return  # it is part of another feature, which must stay whole
    # The one before, as the parser may still be adding to this one's tail.
    before, parent = member.getprevious(), member.getparent()
    if parent is not None and before is not None and local_name(before) == _MEMBER:
        before.clear()
        parent.remove(before)
