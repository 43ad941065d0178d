"""The chronology (クロノロジー): every report as a line, in order of time, without personal types."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from console.bulletins.model import BulletinAction, Kind
from console.bulletins.report import heading_of
from console.i18n import _, language
from console.layers import all_layers
from console.layers.bases.orders import ORDER_KINDS
from console.layers.kinds.bulletin import states as bulletin_states
from console.layers.kinds.bulletin.subject import is_real
from console.layers.layer import Layer, LoadContext
from console.layers.picture import Picture
from console.layers.subject import State, Subject
from console.misp.audience import PUBLIC
from console.store import Report
from console.text import fold

MOST_ALIKE = 10  # more lines than this, of one sort and in one hour, become one

_NOT_EVENTS = ("road", "area", "vehicle-track", "hospital-status")  # `hospital` has the statuses
_DECISIONS = (
    *ORDER_KINDS,
    "response",
    "journal",
    "form4",
    "form4-override",
    "brief",
)  # never folded


@dataclass(frozen=True, slots=True)
class ChronologyEntry:
    """One line of the chronology."""

    time: datetime
    layer: Layer
    subject: str
    name: str
    state: State
    text: str
    source: str
    is_news: bool  # false for a report that leaves its subject's state as it was
    is_public: bool = True  # false if it is only for some organisations
    is_withdrawn: bool = False
    report: str = ""
    members: tuple["ChronologyEntry", ...] = ()  # the entries that it stands for

    @property
    def cells(self) -> tuple[str, ...]:
        """The texts of the columns in `headings`, after the time."""
        state = _(self.state.label)
        if self.is_withdrawn:
            state = _("{state} (withdrawn)").format(state=state)
        return _(self.layer.title), self.name, state, self.text, self.source


def headings() -> tuple[str, ...]:
    """Return the chronology's translated column headings."""
    return _("Time"), _("Kind"), _("Subject"), _("State"), _("Details"), _("Source")


class ChronologyReader:
    """Reads a store's chronology, rereading a type only when it has changed.

    It is for one thread at a time.
    """

    def __init__(self) -> None:
        self._read: dict[str, tuple[Hashable, list[ChronologyEntry]]] = {}

    def entries(self, picture: Picture) -> list[ChronologyEntry]:
        """Return the entries up to the picture's time, oldest first."""
        moment, found = picture.moment, []
        with moment.store.snapshot():
            revisions = moment.store.revisions()
            for layer in all_layers(moment.store.catalogue):
                read = moment.store.catalogue.find(layer.sources[-1])
                if layer.kind in _NOT_EVENTS or not PUBLIC.sees_type(read):
                    continue
                stamp = revisions[read.name], language()
                if layer.kind not in self._read or self._read[layer.kind][0] != stamp:
                    self._read[layer.kind] = stamp, list(_entries(layer, moment))
                found += self._read[layer.kind][1]
        past = (entry for entry in found if moment.is_live or entry.time <= moment.time)
        return sorted((_named(entry, picture) for entry in past), key=lambda entry: entry.time)


def filter_entries(
    entries: Iterable[ChronologyEntry], *, kind: str = "", words: str = "", everything: bool = False
) -> list[ChronologyEntry]:
    """Return the entries of a kind that hold every word.

    Without `everything`, only those that are news.
    """
    wanted = [fold(word) for word in words.split()]
    kept = (
        entry
        for entry in entries
        if (everything or entry.is_news) and kind in ("", entry.layer.kind)
    )
    if not wanted:
        return list(kept)
    texts = ((entry, fold("\0".join(entry.cells))) for entry in kept)
    return [entry for entry, text in texts if all(word in text for word in wanted)]


def collapse_entries(entries: Sequence[ChronologyEntry]) -> list[ChronologyEntry]:
    """Merge many alike entries into one line.

    A bulk import takes one line for each state, so that its few bad rows still stand out.
    """
    alike = defaultdict(list)
    for entry in entries:
        hour = entry.time.replace(minute=0, second=0, microsecond=0)
        alike[entry.layer.kind, entry.state.key, entry.source, entry.is_withdrawn, hour].append(
            entry
        )
    lines: list[ChronologyEntry] = []
    for group in alike.values():
        if len(group) <= MOST_ALIKE or group[0].layer.kind in _DECISIONS:
            lines += group
            continue
        name = _("{count:,} reports").format(count=len(group))
        text = _(", ").join(entry.name for entry in group[:3]) + "…"
        lines.append(replace(group[-1], subject="", name=name, text=text, members=tuple(group)))
    return sorted(lines, key=lambda line: line.time)


def subject_of(entry: ChronologyEntry, picture: Picture) -> Subject | None:
    """Return the subject in the picture that an entry is about."""
    if entry.layer.kind == "bulletin":  # several event ids may have become one event
        events = picture.views["bulletin"].subjects
        return next((s for s in events if any(r.id == entry.report for r in s.reports)), None)
    return picture.find((entry.layer.kind, entry.subject))


def _named(entry: ChronologyEntry, picture: Picture) -> ChronologyEntry:
    """Give an entry its subject's name, which a hospital's status may leave to the register."""
    subject = (
        picture.find((entry.layer.kind, entry.subject)) if entry.name == entry.subject else None
    )
    return replace(entry, name=subject.name) if subject else entry


def _entries(layer: Layer, moment: LoadContext) -> Iterator[ChronologyEntry]:
    last: dict[str, State] = {}
    last_public: dict[str, State] = {}  # a restricted report must not take the news from an export
    notes: dict[str, str | None] = {}
    describe = _bulletin if layer.kind == "bulletin" else _report
    for report in moment.store.history(layer.sources[-1]):
        name, state, details = describe(layer, report, replace(moment, time=report.time))
        if report.observed is None:
            details.append(_("time unknown: listed when received"))
        is_public = PUBLIC.sees(report.type, report.values)
        before = (last, last_public) if is_public else (last,)
        has_changed = any(states.get(report.subject) != state for states in before)
        note = report.values.get("note") if layer.kind != "bulletin" else None
        is_new_note = bool(note and report.observed) and notes.get(report.subject) != note
        is_news = has_changed or is_new_note or _is_always_news(layer, report)
        # A row of a register says that something exists, not that anything happened.
        is_listing = not report.observed and (
            state is layer.no_report_state or state.key == "listed"
        )
        entry = ChronologyEntry(
            report.time,
            layer,
            report.subject,
            name,
            state,
            " · ".join(" ".join(detail.split()) for detail in details),
            report.source,
            is_news and not is_listing,
            is_public,
            not report.stands,
            report.id,
        )
        yield entry
        if report.stands:
            notes[report.subject] = note if is_public else None
            for states in before:
                states[report.subject] = state
        else:
            end = moment.store.log_of(report)[-1]
            text = (
                _("The report was corrected") if end.replaced_by else _("The report was withdrawn")
            )
            yield replace(entry, time=end.at, text=text, source=end.author, is_news=True)


def _is_always_news(layer: Layer, report: Report) -> bool:
    if layer.kind == "bulletin":  # a warning may spread to new areas at the same level
        return report.values.get("kind") != Kind.WEATHER
    return layer.kind in (*_DECISIONS, "casualty")


def _report(layer: Layer, report: Report, moment: LoadContext) -> tuple[str, State, list[str]]:
    if personal := report.type.personal_paths:
        report = replace(
            report, values={p: v for p, v in report.values.items() if p not in personal}
        )
    subject = layer.build_subject([report], moment)
    told = (
        f
        for f in layer.fields
        if f.path != "note" and (f.column or f.path in ("content", "closed"))
    )
    details = [f"{_(f.label)}: {f.text(subject)}" for f in told if f.value(subject) is not None]
    note = report.values.get("note")  # it leads, since it often says what no field does
    return subject.name, subject.state, [note, *details] if note else details


def _bulletin(_layer: Layer, report: Report, moment: LoadContext) -> tuple[str, State, list[str]]:
    heading = heading_of(report.values, report.received)
    if not is_real(heading, moment.store):
        return heading.title, bulletin_states.EXERCISE, []
    if heading.action is BulletinAction.CANCEL:
        return heading.title, bulletin_states.WITHDRAWN, []
    return heading.title, bulletin_states.area_state(heading.hazard, heading.level), []
