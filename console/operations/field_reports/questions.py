"""What a phone is asked about each topic, and the limits of an answer."""

from console.layers.kinds.field_report import KIND
from console.misp.catalogue import built_in
from console.misp.feature_type import Property

MOST_PHOTOS = 3
LARGEST_NUMBER = 99_999
_LONGEST_LINE, _LONGEST_NOTE = 200, 2000


def questions_on(topic: str) -> list[Property]:
    """Return the questions that belong to one topic alone."""
    group = built_in(KIND).root.children.get(topic)
    return list(group.children.values()) if group else []


def general_questions() -> list[Property]:
    """Return the questions that every topic has."""
    return [built_in(KIND).find(path) for path in ("name", "note", "reporter", "telephone")]


def listed_question(topic: str) -> Property | None:
    """Return the question that chooses a listed shelter or hospital, if the topic has one."""
    return next((question for question in questions_on(topic) if question.refers), None)


def longest_answer(question: Property) -> int:
    """Return the most characters that a written answer may have."""
    return _LONGEST_NOTE if question.path == "note" else _LONGEST_LINE
