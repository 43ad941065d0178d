"""All the places that patients can be sent to."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime

from console.layers.kinds.hospital import NOT_REPORTED
from console.layers.kinds.transport import CANCELLED, RECEIVER_KINDS
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.receiver import Receiver
from console.operations.medical.surroundings import SubjectsOf, Surroundings


class Receivers(Mapping[str, Receiver]):
    """The places that can receive, by id. Each is built when asked for: there are thousands."""

    def __init__(
        self, subjects_of: SubjectsOf, time: datetime, ignoring: Collection[str] = ()
    ) -> None:
        """Hold a bed for every transport but those whose ids are in `ignoring`."""
        self._time = time
        self._surroundings = Surroundings(subjects_of, time)
        self._places = {
            place.id: place for kind in reversed(RECEIVER_KINDS) for place in subjects_of(kind)
        }
        self._built: dict[str, Receiver] = {}
        self._inbound: dict[str, list[Subject]] = defaultdict(list)
        for trip in subjects_of("transport"):
            if trip.state is not CANCELLED and trip.id not in ignoring:
                self._inbound[trip.values.get("hospitalId", "")].append(trip)

    @classmethod
    def of(cls, picture: Picture, ignoring: Collection[str] = ()) -> "Receivers":
        """Return the receivers in a picture, at its time."""
        return cls(picture.subjects, picture.moment.time, ignoring)

    def __getitem__(self, receiver_id: str) -> Receiver:
        if receiver_id not in self._built:
            place, inbound = self._places[receiver_id], self._inbound.get(receiver_id, ())
            self._built[receiver_id] = Receiver(place, inbound, self._time, self._surroundings)
        return self._built[receiver_id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def reporting(self) -> list[Receiver]:
        """Return those that have said how they are, in order of id."""
        ids = (place.id for place in self._places.values() if place.state.key != NOT_REPORTED.key)
        return [self[receiver_id] for receiver_id in sorted(ids)]

    def destination_of(self, trip: Subject) -> Receiver | None:
        """Return the receiver that a transport is bound for, if it is known."""
        return self.get(trip.values.get("hospitalId", ""))
