"""The questions about a file, each answered from a drop-down list."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QScrollArea

from console.i18n import _
from console.importers import ImportOptions
from console.importers.mapping.labels import choices_of, label_of
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.questions import Question
from console.importers.preview import Preview
from console.ui.features.importing import titles
from console.ui.features.importing.choices import DetectedChoice, with_column
from console.ui.kit.widgets import clear, column, frame, label, row

_TALLEST = 190
_UNKNOWN = "-"  # stands for "" among the entries of a list


class _Field(NamedTuple):
    """One thing to answer: its caption, its possible answers, and what an answer changes."""

    caption: str
    entries: dict[str, str]
    current: str | None
    apply: Callable[[str], ImportOptions]


class QuestionList(QScrollArea):
    """The open questions about a file, and the words that staff have given a meaning."""

    answered = Signal(object)  # ImportOptions

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.answers: dict[str, DetectedChoice] = {}  # by caption
        self._options = ImportOptions()
        self._lines = column(margin=8, spacing=4)
        self.setWidget(frame(self._lines))
        self.setAccessibleName(_("Questions"))
        self.hide()

    def ask(self, options: ImportOptions, preview: Preview) -> None:
        """Show a preview's questions, or hide if it has none."""
        self._options, self.answers, reading = options, {}, preview.reading
        scrolled = self.verticalScrollBar().value()
        clear(self._lines)
        if reading and (mapping := reading.mapping):
            for question in reading.questions:
                self._add(question.text, list(self._fields(mapping, question, preview)))
            if given := list(self._given_words(mapping)):
                self._add(_("Words that you have given a meaning:"), given)
        self._lines.addStretch()
        self.setVisible(bool(self.answers))
        self.setFixedHeight(min(_TALLEST, 24 + 30 * self._lines.count()))
        self.verticalScrollBar().setValue(scrolled)

    def _add(self, text: str, fields: list[_Field]) -> None:
        self._lines.addWidget(label(text, "warning", wrap=True))
        for field in fields:
            self.answers[field.caption] = choice = DetectedChoice(field.caption)
            choice.offer(_("(not answered)"), field.entries, field.current)
            choice.currentIndexChanged.connect(partial(self._answer, field, choice))
            line = row(label(field.caption, wrap=True), choice)
            line.setStretch(0, 1)
            line.setStretch(1, 1)
            self._lines.addLayout(line)

    def _answer(self, field: _Field, choice: DetectedChoice, _index: int) -> None:
        if (value := choice.currentData()) is not None:
            self._options = field.apply("" if value == _UNKNOWN else value)
            self.answered.emit(replace(self._options, recall=False))

    def _fields(self, mapping: Mapping, question: Question, preview: Preview) -> Iterator[_Field]:
        for word in question.words:
            yield self._word_field(mapping, question.path, word, None)
        properties = titles.property_titles(mapping)
        read = preview.reading.layout.paths() if preview.reading and preview.reading.layout else {}
        for heading in question.headings:
            guess = {path: properties[path] for path in filter(None, [read.get(heading)])}
            entries = guess | {_UNKNOWN: _("(kept as it is)")} | properties
            caption = f"{heading} ({' / '.join(preview.examples(heading))})"
            yield _Field(caption, entries, None, partial(self._with_column, heading))
        if not (question.words or question.headings) and preview.source:
            entries = {
                heading: f"{heading} ({' / '.join(preview.examples(heading))})"
                for heading in preview.source.headings
            }
            apply = partial(self._with_column, path=question.path)
            yield _Field(label_of(mapping, question.path), entries, None, apply)

    def _given_words(self, mapping: Mapping) -> Iterator[_Field]:
        for path, meanings in self._options.words.items():
            if mapping.asks_about_words(path):
                for word, value in meanings.items():
                    yield self._word_field(mapping, path, word, value or _UNKNOWN)

    def _word_field(self, mapping: Mapping, path: str, word: str, current: str | None) -> _Field:
        def apply(value: str) -> ImportOptions:
            words = self._options.words
            return replace(
                self._options, words={**words, path: {**words.get(path, {}), word: value}}
            )

        entries = choices_of(mapping, path) | {_UNKNOWN: _("(says nothing)")}
        return _Field(word, entries, current, apply)

    def _with_column(self, heading: str, path: str) -> ImportOptions:
        return with_column(self._options, heading, path)
