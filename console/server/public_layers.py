"""The live picture, as far as it may be shown outside the console."""

import contextlib
import threading
from collections.abc import Hashable, Iterator

from console.errors import HonbuError
from console.i18n import _, language
from console.layers import BUILT_IN, all_layers
from console.layers.layer import Layer, LoadContext
from console.layers.picture import PictureLoader
from console.layers.public import public_picture
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.misp.audience import PUBLIC, Audience
from console.misp.filters import Not, Query
from console.store import Store

LARGE = 20_000  # reports

_TIMELESS = {layer.kind for layer in BUILT_IN if layer.timeless}


class LayerUnavailableError(HonbuError):
    """A layer could not be loaded, which must never look like an empty one."""


class PublicLayerCache:
    """The live layers that may be shown outside the console, kept loaded.

    It is safe to share between threads. Personal data is in none of it, whoever asks.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self._loaders: dict[Hashable, tuple[threading.Lock, PictureLoader]] = {}
        self._narrowed: dict[Hashable, _Narrowed] = {}

    def layers(self) -> list[Layer]:
        """Return the layers that hold no personal data."""
        catalogue = self.store.catalogue
        return [
            layer
            for layer in all_layers(catalogue)
            if PUBLIC.sees_type(catalogue.find(layer.sources[-1]))
        ]

    def moment(self) -> LoadContext:
        """Return the context in which the layers are loaded now."""
        with self._loader(is_slow=False) as loader:
            return loader.moment()

    def is_large(self, kind: str) -> bool:
        """Return whether a layer is too costly to load until its subjects are asked for."""
        return kind in _TIMELESS and self.store.count(Query(kind)) > LARGE

    def subjects(self, kind: str, audience: Audience) -> tuple[Subject, ...]:
        """Return the subjects of a kind that an audience may see.

        It is the very same tuple for as long as the layer is unchanged.
        """
        key = kind, language(), audience.organisation
        with self._loader(is_slow=kind in _TIMELESS) as loader:
            view = _loaded(loader.live_view(kind))
            if key not in self._narrowed:
                self._narrowed[key] = _Narrowed(self.store, view.layer, audience.organisation)
            return self._narrowed[key].of(view)

    @contextlib.contextmanager
    def _loader(self, *, is_slow: bool) -> Iterator[PictureLoader]:
        """Lock and yield a loader.

        Subjects hold words, so each language has its own. So do slow layers, to keep phones from
        waiting.
        """
        new = threading.Lock(), PictureLoader(self.store)
        lock, loader = self._loaders.setdefault((language(), is_slow), new)
        with lock:
            yield loader


class _Narrowed:
    """One layer without the subjects that rest on a restricted report.

    Showing an older report in its place would mislead.
    """

    def __init__(self, store: Store, layer: Layer, organisation: str | None) -> None:
        self._store = store
        self._audience = Audience(personal=False, organisation=organisation)
        self._view = LayerView(layer)
        self._hidden: set[str] = set()
        self._seen: tuple[Subject, ...] = ()
        self._restricted: dict[str, tuple[int, bool]] = {}  # by source, as of a revision

    def of(self, view: LayerView) -> tuple[Subject, ...]:
        if view is self._view:
            return self._seen
        subjects, layer, changed = view.subjects, view.layer, view.differences(self._view)
        gone, fresh = (
            [version[n] for n in changed if n < len(version)]
            for version in (self._view.subjects, subjects)
        )
        hidden = self._hidden - {subject.id for subject in gone} | {
            s.id for s in fresh if self._hides(s)
        }
        if any(map(self._has_restricted, layer.sources[:-1])):
            # They could get out by a join, so the layer is loaded again without them.
            screened = public_picture(self._store, [layer], None, self._audience)
            subjects = _loaded(screened.picture.views[layer.kind]).subjects
        self._seen = (
            tuple(subject for subject in subjects if subject.id not in hidden)
            if hidden
            else subjects
        )
        self._view, self._hidden = view, hidden
        return self._seen

    def _hides(self, subject: Subject) -> bool:
        return not all(
            self._audience.sees(report.type, report.values) for report in subject.reports
        )

    def _has_restricted(self, source: str) -> bool:
        feature_type = self._store.catalogue.find(source)
        if feature_type.is_personal:  # public layers only count people
            return False
        revision = self._store.revisions()[feature_type.name]
        if source not in self._restricted or self._restricted[source][0] != revision:
            unseen = Query(source, Not(self._audience.narrow(feature_type)))
            self._restricted[source] = revision, bool(self._store.select(unseen, limit=1))
        return self._restricted[source][1]


def _loaded(view: LayerView) -> LayerView:
    if view.error:
        message = _("{layer} could not be loaded; see the server's log")
        raise LayerUnavailableError(message.format(layer=_(view.layer.title)))
    return view
