"""What the page says of each subject, in the language of the moment."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from shapely import Point

from console import times
from console.geo.boundaries import full_name
from console.i18n import N_, _
from console.layers.free_text import without_free_text
from console.layers.kinds import evacuation_order, hospital, road_regulation, shelter
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.layers.layer import Layer, LoadContext
from console.layers.subject import Doubt, State, Subject
from console.operations.places.origins import position_of
from console.operations.roads.closures import BLOCKING
from console.operations.totals.areas import code_of
from console.store import Store
from console.store.backup import RESTORED_AT
from console.text import fold

MOST_LISTED = 100  # of one state; a search finds the rest

_SILENT_SECONDS, _FEW_SHELTERS = 300, 5
_RESTORE_TOLD_FOR = timedelta(hours=12)
_RESTRICTING = (road_regulation.EMERGENCY_ONLY, road_regulation.ONE_LANE, road_regulation.PLANNED)
WARNINGS = ("orders", "bulletins")  # the topics that a search never hides
_FOLDED_AWAY = (hospital.NOT_REPORTED, road_regulation.PLANNED)
_FACTS = {
    "bulletin": "maxIntensity magnitudeText originTime sender",
    "evacuation-order": "cause households people since",
    "shelter": "evacuees capacity failure address",
    "hospital": "problems detailAcceptableSevere detailAcceptableModerate detailToSendSevere address",
    "road-regulation": "reason startPoint endPoint direction start plannedEnd detour address",
    "road-damage": "roadName damageClassification damageLevel address",
}


@dataclass(frozen=True)
class Card:
    """One subject as the page lists it."""

    layer: Layer
    subject: Subject
    moment: LoadContext

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The labels and values to show.

        A reporting hospital's missing figure is shown as unknown. Other gaps are left out.
        """
        subject, fields = self.subject, {field.name: field for field in self.layer.fields}
        is_reporting = subject.state in (hospital.NEEDS_SUPPORT, *hospital.WORKING)
        return [
            (_(field.label), field.text(subject))
            for field in map(fields.get, _FACTS[self.layer.kind].split())
            if field and (field.value(subject) is not None or (is_reporting and field.plotted))
        ]

    @property
    def when(self) -> str:
        """The time and age of the subject's report."""
        if (observed := self.subject.observed) is None:
            return ""
        return f"{times.clock_text(observed)} ({times.age_text(observed, self.moment.time)})"

    @cached_property
    def spot(self) -> Point | None:
        """The subject's position, if it has one. A municipality's centre is none."""
        is_placed = any(report.geometry for report in self.subject.reports)
        return position_of(self.subject) if is_placed else None

    @cached_property
    def place(self) -> str:
        """The name of the municipality that it lies in."""
        if self.spot is None:
            return full_name(code_of(self.subject, self.moment)) or _("Position unknown")
        region = self.moment.boundaries.at(self.spot)
        return (full_name(region.code) or region.name) if region else ""

    @property
    def doubts(self) -> list[str]:
        """The reasons to doubt it, in words."""
        return [_(doubt.value) for doubt in self.subject.doubts]

    @property
    def is_doubtful(self) -> bool:
        """Whether it is in doubt for more than an approximate position."""
        return any(doubt is not Doubt.APPROXIMATE for doubt in self.subject.doubts)

    @property
    def telephone(self) -> tuple[str, str] | None:
        """The telephone number as written, and the digits to dial."""
        written = str(self.subject.values.get("place/telephone", ""))
        found = re.match(r"\+?[0-9()-]{6,}", fold(written))
        return (written, re.sub("[()-]", "", found[0])) if found else None

    def mentions(self, words: Sequence[str]) -> bool:
        """Return whether its name, place and facts contain every word."""
        text = fold(
            " ".join([self.subject.name, self.place, *(text for _label, text in self.facts)])
        )
        return all(word in text for word in words)


@dataclass(frozen=True)
class Group:
    """The cards of one state."""

    state: State
    count: int
    doubtful: int
    cards: Sequence[Card]  # the first of them
    is_open: bool


@dataclass(frozen=True)
class Section:
    """One topic's part of the page, filled in."""

    key: str
    title: str
    groups: Sequence[Group]
    errors: Sequence[str]
    when_empty: str


@dataclass(frozen=True)
class PhoneTopic:
    """The definition of a section: its kinds, and which subjects it lists."""

    key: str
    title: str
    kinds: tuple[str, ...]
    is_listed: Callable[[Subject], bool]
    when_empty: str


def is_in_force(subject: Subject) -> bool:
    """Return whether a subject is a bulletin that is in force."""
    return isinstance(subject, BulletinSubject) and subject.in_force


def _hinders(subject: Subject) -> bool:
    """Return whether a road report is listed.

    A disputed one is listed even if lifted, as the road may be closed.
    """
    return subject.state in BLOCKING + _RESTRICTING or subject.is_disputed


TOPICS = (
    PhoneTopic(
        "orders",
        N_("Evacuation orders"),
        ("evacuation-order",),
        lambda order: order.state is not evacuation_order.LIFTED or order.is_disputed,
        N_("Headquarters holds no evacuation order that is in force."),
    ),
    PhoneTopic(
        "shelters",
        N_("Shelters open"),
        ("shelter",),
        lambda place: place.state in (*shelter.OPEN_STATES, shelter.UNCLEAR, shelter.PREPARING),
        N_("No shelter has been reported open."),
    ),
    PhoneTopic(
        "bulletins",
        N_("Bulletins"),
        ("bulletin",),
        is_in_force,
        N_("Headquarters holds no bulletin that is in force."),
    ),
    PhoneTopic(
        "hospitals",
        N_("Hospitals"),
        ("hospital",),
        bool,
        N_("Headquarters has no data on hospitals."),
    ),
    PhoneTopic(
        "closures",
        N_("Road closures"),
        ("road-regulation", "road-damage"),
        _hinders,
        N_("No closure has been reported. That does not mean that every road is open."),
    ),
)


def groups_of(
    layer: Layer, subjects: Sequence[Subject], moment: LoadContext, search: str
) -> list[Group]:
    """Group subjects by state, the worst first and the folded ones last.

    Within a group, the newest report is first.
    """
    words = [fold(word) for word in search.split()]
    by_state = defaultdict(list)
    for subject in sorted(subjects, key=_newest_first):
        card = Card(layer, without_free_text(layer, subject), moment)
        if not words or card.mentions(words):
            by_state[subject.state].append(card)
    groups = [
        Group(
            state,
            len(cards),
            sum(member.is_doubtful for member in cards),
            cards[:MOST_LISTED],
            bool(words) or not (state in _FOLDED_AWAY or _is_long(layer, cards)),
        )
        for state, cards in by_state.items()
    ]
    return sorted(groups, key=lambda group: (not group.is_open, -group.state.severity))


def _is_long(layer: Layer, cards: Sequence[Card]) -> bool:
    """Return whether so many shelters would push the warnings far down the page."""
    return layer.kind == "shelter" and len(cards) > _FEW_SHELTERS


def areas_of(subject: Subject) -> list[tuple[State, list[str]]]:
    """Return the names of a bulletin's areas by their state, the gravest first."""
    by_state = defaultdict(list)
    for patch in subject.patches:
        if patch.active:
            by_state[patch.state].append(f"{patch.name} {patch.detail}".strip())
    return list(by_state.items())


def missing_news(store: Store) -> str:
    """Return why the server itself may lack the latest news, or "".

    A page that refreshes must not then pass for fresh.
    """
    return " ".join(filter(None, [_recent_restore(store), _lost_sources(store)]))


def _recent_restore(store: Store) -> str:
    if not (noted := store.memos.get(*RESTORED_AT)):
        return ""
    restored = times.parse_iso(noted)
    if abs(times.now() - restored) > _RESTORE_TOLD_FOR:
        return ""
    message = _("Headquarters went back to a backup at {time}. Some reports may be missing.")
    return message.format(time=times.clock_text(restored))


def _lost_sources(store: Store) -> str:
    contacts = [(store.links.last_contact(link.name), 0) for link in store.links.all()]
    contacts += [(feed.last_contact, feed.poll_seconds) for feed in store.feeds.all() if feed.is_on]
    now = times.now()
    lost = [
        last
        for last, pause in contacts
        if not last or (now - last).total_seconds() > pause + _SILENT_SECONDS
    ]
    message = _(
        "Headquarters has lost touch with {count} of its sources. Later news may be missing."
    )
    return message.format(count=len(lost)) if lost else ""


def _newest_first(subject: Subject) -> tuple[float, str, str]:
    return -subject.observed.timestamp() if subject.observed else 0, subject.name, subject.id
