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
        self._narrowed: dict[Hashable, _Narrowed] = {}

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
            if key not in self._narrowed:
                self._narrowed[key] = _Narrowed(view.layer, audience.organisation)
            return self._narrowed[key].of(view)

    def _loader(self) -> PictureLoader:
        """One for each language, because subjects hold words."""
        if language() not in self._loaders:
            self._loaders[language()] = PictureLoader(self.store)
        return self._loaders[language()]


class _Narrowed:
    """A subject that rests on a restricted report is left out: an older report would mislead."""

    def __init__(self, layer: Layer, organisation: str | None) -> None:
        self._audience = Audience(personal=False, organisation=organisation)
        self._view = LayerView(layer)
        self._hidden: set[int] = set()  # positions in the view
        self._seen: tuple[Subject, ...] = ()

    def of(self, view: LayerView) -> tuple[Subject, ...]:
        if view is not self._view:
            subjects, changed = view.subjects, view.differences(self._view)
            self._hidden.difference_update(changed)
            self._hidden.update(
                n for n in changed if n < len(subjects) and self._hides(subjects[n])
            )
            self._seen = tuple(each for n, each in enumerate(subjects) if n not in self._hidden)
            self._view = view
        return self._seen

    def _hides(self, subject: Subject) -> bool:
        return not all(self._audience.sees(each.type, each.values) for each in subject.reports)
