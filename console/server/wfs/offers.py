"""The feature types on offer: one for each layer, and some that help a GIS to draw it whole."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import shapely
from lxml import etree

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.public import personal_paths
from console.layers.subject import Doubt, Subject
from console.misp.catalogue import Catalogue
from console.misp.feature_type import FeatureType
from console.misp.protocol import unprefixed
from console.server.wfs.protocol import PICTURE, WfsError
from console.server.wfs.requests import TypeName

# QGIS draws one sort of geometry in a layer, and passes over the rest without a word.
_SORTS = (("points", N_("points")), ("lines", N_("lines")), ("polygons", N_("polygons")))
_PATCH_FIELDS = tuple(Field(each, each) for each in ("event", "hazard", "detail", "code"))


@dataclass(frozen=True)
class Offer:
    name: str  # as the capabilities give it
    namespace: str
    title: str
    kind: str  # of the layer that it shows
    fields: tuple[Field, ...]
    sources: tuple[FeatureType, ...]  # the last speaks first
    of_patches: bool = False
    dimension: int | None = None  # it has only the geometries of this many dimensions

    @cached_property
    def local_name(self) -> str:
        return unprefixed(self.name)

    @cached_property
    def prefix(self) -> str:
        """The same for good, because a GIS saves the names of types in its projects."""
        digest = hashlib.blake2b(self.namespace.encode(), digest_size=3).hexdigest()
        return "honbu" if self.namespace == PICTURE else f"ns{digest}"

    @cached_property
    def registered(self) -> FeatureType | None:
        return next((each for each in self.sources if not each.kind), None)

    def part(self, dimension: int) -> "Offer":
        suffix, words = _SORTS[dimension]
        title = f"{self.title} ({_(words)})"
        return replace(self, name=f"{self.name}-{suffix}", title=title, dimension=dimension)

    def chosen_from(self, subjects: Sequence[Subject]) -> Sequence[Subject]:
        if self.of_patches:
            subjects = [patch for each in subjects for patch in _patches(each)]
        if self.dimension is None:
            return subjects
        return [
            each for each in subjects if shapely.get_dimensions(each.geometry) == self.dimension
        ]


def offers_of(layers: Sequence[Layer], catalogue: Catalogue) -> list[Offer]:
    offers = []
    for layer in layers:
        sources = tuple(map(catalogue.find, layer.sources))
        personal = {path for each in sources for path in personal_paths(catalogue, each)}
        fields = tuple(each for each in layer.fields if each.path not in personal)
        whole = Offer(layer.kind, PICTURE, _(layer.title), layer.kind, fields, sources)
        if registered := whole.registered:
            if personal:  # its ids and names could be made of those properties
                continue
            namespace = etree.QName(registered.name).namespace or f"{PICTURE}:registered"
            whole = replace(whole, name=registered.local_name, namespace=namespace)
        offers.append(whole)
        if layer.area_legend:
            name, title = f"{whole.name}-area", _("{layer}: areas").format(layer=whole.title)
            offers.append(Offer(name, PICTURE, title, layer.kind, _PATCH_FIELDS, (), True))
    uses = Counter(each.name for each in offers)
    return [
        replace(each, name=f"{each.prefix}:{each.name}")
        if each.registered and uses[each.name] > 1
        else each
        for each in offers
    ]


def find_offer(offers: Sequence[Offer], name: TypeName) -> Offer:
    """The prefix matters only between types of the same local name."""
    local = unprefixed(name.written)
    matches = [each for each in offers if each.local_name == local]
    whole, _hyphen, suffix = local.rpartition("-")
    for dimension, (sort, _words) in enumerate(_SORTS):
        if suffix == sort and not matches:
            matches = [each.part(dimension) for each in offers if each.local_name == whole]
    if len(matches) > 1:
        spelt = [e for e in matches if name.written in (e.name, f"{e.prefix}:{local}")]
        matches = [each for each in matches if each.namespace == name.namespace] or spelt or matches
    if len(matches) > 1:
        names = ", ".join(each.name for each in matches)
        raise WfsError(f"feature type {name.written} is ambiguous: it could be {names}", "typeName")
    if not matches:
        raise WfsError(f"unknown feature type {name.written}", "typeName")
    return matches[0]


def _patches(subject: Subject) -> list[Subject]:
    """The areas that the console's map shades for a subject."""
    return [
        Subject(
            subject.kind,
            f"{subject.id}.{number}",
            patch.name,
            patch.state,
            patch.outline,
            subject.observed,
            {
                "event": subject.id,
                "hazard": patch.hazard,
                "detail": patch.detail,
                "code": patch.code,
            },
            subject.reports,
            subject.doubts + (Doubt.APPROXIMATE,) * patch.approximate,
        )
        for number, patch in enumerate(subject.patches, 1)
        if patch.active
    ]
