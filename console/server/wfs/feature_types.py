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
_PATCH_FIELDS = tuple(Field(name, name) for name in ("event", "hazard", "detail", "code"))


@dataclass(frozen=True)
class WfsFeatureType:
    """One feature type that the WFS lists, and the layer behind it."""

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
        """The name without its prefix."""
        return unprefixed(self.name)

    @cached_property
    def prefix(self) -> str:
        """The namespace prefix.

        It never changes, because a GIS saves the names of types in its projects.
        """
        digest = hashlib.blake2b(self.namespace.encode(), digest_size=3).hexdigest()
        return "honbu" if self.namespace == PICTURE else f"ns{digest}"

    @cached_property
    def registered(self) -> FeatureType | None:
        """The registered type that it shows, or None for a built-in kind."""
        return next((source for source in self.sources if not source.kind), None)

    def part(self, dimension: int) -> "WfsFeatureType":
        """Return the type that has only this one's points (0), lines (1) or polygons (2)."""
        suffix, words = _SORTS[dimension]
        title = f"{self.title} ({_(words)})"
        return replace(self, name=f"{self.name}-{suffix}", title=title, dimension=dimension)

    def chosen_from(self, subjects: Sequence[Subject]) -> Sequence[Subject]:
        """Return this type's features among a layer's subjects."""
        if self.of_patches:
            subjects = [patch for subject in subjects for patch in _patches(subject)]
        if self.dimension is None:
            return subjects
        return [
            subject
            for subject in subjects
            if shapely.get_dimensions(subject.geometry) == self.dimension
        ]


def feature_types_of(layers: Sequence[Layer], catalogue: Catalogue) -> list[WfsFeatureType]:
    """Return the feature types for some layers, without personal properties."""
    wfs_types = []
    for layer in layers:
        sources = tuple(map(catalogue.find, layer.sources))
        personal = {path for source in sources for path in personal_paths(catalogue, source)}
        fields = tuple(field for field in layer.fields if field.path not in personal)
        whole = WfsFeatureType(layer.kind, PICTURE, _(layer.title), layer.kind, fields, sources)
        if registered := whole.registered:
            if personal:  # its ids and names could be made of those properties
                continue
            namespace = etree.QName(registered.name).namespace or f"{PICTURE}:registered"
            whole = replace(whole, name=registered.local_name, namespace=namespace)
        wfs_types.append(whole)
        if layer.area_legend:
            name, title = f"{whole.name}-area", _("{layer}: areas").format(layer=whole.title)
            wfs_types.append(
                WfsFeatureType(name, PICTURE, title, layer.kind, _PATCH_FIELDS, (), True)
            )
    uses = Counter(wfs_type.name for wfs_type in wfs_types)
    return [
        replace(wfs_type, name=f"{wfs_type.prefix}:{wfs_type.name}")
        if wfs_type.registered and uses[wfs_type.name] > 1
        else wfs_type
        for wfs_type in wfs_types
    ]


def find_feature_type(wfs_types: Sequence[WfsFeatureType], name: TypeName) -> WfsFeatureType:
    """Return the type that a request names.

    The prefix matters only between types of the same local name.
    """
    local = unprefixed(name.written)
    matches = [wfs_type for wfs_type in wfs_types if wfs_type.local_name == local]
    whole, _hyphen, suffix = local.rpartition("-")
    for dimension, (sort, _words) in enumerate(_SORTS):
        if suffix == sort and not matches:
            matches = [
                wfs_type.part(dimension) for wfs_type in wfs_types if wfs_type.local_name == whole
            ]
    if len(matches) > 1:
        spelt = [e for e in matches if name.written in (e.name, f"{e.prefix}:{local}")]
        matches = (
            [match for match in matches if match.namespace == name.namespace] or spelt or matches
        )
    if len(matches) > 1:
        names = ", ".join(match.name for match in matches)
        raise WfsError(f"feature type {name.written} is ambiguous: it could be {names}", "typeName")
    if not matches:
        raise WfsError(f"unknown feature type {name.written}", "typeName")
    return matches[0]


def _patches(subject: Subject) -> list[Subject]:
    """Return the areas that the console's map shades for a subject, as subjects."""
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
