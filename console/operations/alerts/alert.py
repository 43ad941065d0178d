"""What an alert is, and what its sources are given."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from functools import cached_property

from console.layers.picture import Picture
from console.operations.medical.itinerary import ExpectedRun, itineraries
from console.operations.medical.receivers import Receivers
from console.operations.medical.schedule import open_transports
from console.operations.roads.routers import router_for
from console.routing.router import Router
from console.store import Store


class Urgency(IntEnum):
    """How soon an alert needs a decision. Lives depend on the first."""

    NOW = 0
    SOON = 1
    LATER = 2


@dataclass(frozen=True)
class AlertType:
    """A sort of alert: its public code, its untranslated title and its urgency."""

    code: str
    title: str
    urgency: Urgency
    can_be_signed: bool = True  # false if only ending its cause may end it


@dataclass(frozen=True)
class Alert:
    """One thing about one subject that needs a person's decision."""

    type: AlertType
    kind: str
    id: str
    message: str
    cause: str = ""  # untranslated; when it changes, an earlier signature no longer holds
    is_signed: bool = False  # someone has it in hand, though its cause remains

    @property
    def key(self) -> str:
        """What a signature names: the same on every console, and free of personal data."""
        identity = "\0".join((self.type.code, self.kind, self.id, self.cause))
        return hashlib.sha256(identity.encode()).hexdigest()[:24]


@dataclass(frozen=True)
class AlertContext:
    """What a source of alerts may read. The costly parts are built once, when first asked for."""

    picture: Picture
    slowdown: float

    @property
    def time(self) -> datetime:
        """The picture's time."""
        return self.picture.moment.time

    @property
    def store(self) -> Store:
        """The store that the picture shows."""
        return self.picture.moment.store

    @cached_property
    def router(self) -> Router:
        """A router under the picture's closures."""
        return router_for(self.picture, self.slowdown)

    @cached_property
    def itineraries(self) -> list[list[ExpectedRun]]:
        """Each vehicle's open runs, in order. With none, the roads are not loaded."""
        trips = open_transports(self.picture.subjects("transport"))
        has_runs = any("ambulanceId" in trip.values for trip in trips)
        return itineraries(self.picture, self.router) if has_runs else []

    @cached_property
    def receivers(self) -> Receivers:
        """The hospitals and staging units, with the beds that are held."""
        return Receivers.of(self.picture)
