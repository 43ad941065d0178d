"""The live picture, as far as it may be shown outside the console."""

import threading
from collections.abc import Hashable

from console.errors import HonbuError
from console.i18n import _, language
from console.layers import all_layers
from console.layers.layer import Layer, Moment
from console.layers.picture import LayerView, PictureLoader
from console.layers.subject import Subject
from console.misp.audience import PUBLIC, Audience
from console.store import Store


class UnavailableError(HonbuError):
    """A layer could not be loaded, which must never look like an empty one."""


class Published:
    """Safe to share between threads. Personal data is in none of it, whoever asks."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._lock = threading.Lock()
        self._loaders: dict[str, PictureLoader] = {}
        self._narrowed: dict[Hashable, tuple[LayerView, tuple[Subject, ...]]] = {}

    def layers(self) -> list[Layer]:
        catalogue = self.store.catalogue
        return [
            each
            for each in all_layers(catalogue)
            if PUBLIC.sees_type(catalogue.find(each.sources[-1]))
        ]

    def moment(self) -> Moment:
        with self._lock:
            return self._loader().moment()

    def subjects(self, kind: str, audience: Audience) -> tuple[Subject, ...]:
        """The very same tuple for as long as the layer is unchanged."""
        key = kind, language(), audience.organisation
        with self._lock:
            view = self._loader().live_view(kind)
            if view.error:
                message = _("{layer} could not be loaded; see the server's log")
                raise UnavailableError(message.format(layer=_(view.layer.title)))
            if key not in self._narrowed or self._narrowed[key][0] is not view:
                self._narrowed[key] = view, _seen_by(audience.organisation, view)
            return self._narrowed[key][1]

    def _loader(self) -> PictureLoader:
        """One for each language, because subjects hold words."""
        if language() not in self._loaders:
            self._loaders[language()] = PictureLoader(self.store)
        return self._loaders[language()]


def _seen_by(organisation: str | None, view: LayerView) -> tuple[Subject, ...]:
    """A subject that rests on a restricted report is left out: an older one would mislead."""
    sees = Audience(personal=False, organisation=organisation).sees
    return tuple(
        subject
        for subject in view.subjects
        if all(sees(report.type, report.values) for report in subject.reports)
    )
