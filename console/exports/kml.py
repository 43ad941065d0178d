"""A hand-out for Google Earth: a folder for each layer, and in it one for each state."""

import html
import itertools
import zipfile
from collections.abc import Iterable
from pathlib import Path

import shapely
from lxml import etree
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from console.exports import icons
from console.exports.handout import Handout, areas_of, failure_of, is_network, sources_of
from console.exports.legend import SymbolStyle, details_of, legend_of
from console.files import whole_file, write_whole
from console.geo.distance import metres_between
from console.i18n import _
from console.importers.outcome import HAND_OUT_MARK
from console.layers.subject import GREY, State, Subject
from console.layers.view import LayerView
from console.safe_xml import Element
from console.text import printable

_KML = "http://www.opengis.net/kml/2.2"


def write_kml(handout: Handout, path: Path) -> None:
    """Write KML with its icons inline, which not every viewer shows."""
    write_whole(path, _Document(handout, inline=True).xml)


def write_kmz(handout: Handout, path: Path) -> None:
    """Write KML zipped together with its icons, which every viewer shows."""
    document = _Document(handout, inline=False)
    with whole_file(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", document.xml)
        for name, image in document.images.items():
            archive.writestr(name, image)


class _Document:
    def __init__(self, handout: Handout, *, inline: bool) -> None:
        self._handout = handout
        self._inline = inline
        self._styles: dict[tuple[SymbolStyle, float], str] = {}
        self.images: dict[str, bytes] = {}
        root = etree.Element(f"{{{_KML}}}kml", nsmap={None: _KML})
        name = " ".join(filter(None, (handout.drill_mark, handout.title, handout.time_text)))
        self._document = document = _add(root, "Document")
        document.set("id", HAND_OUT_MARK)
        _add(document, "name", name)
        _add(document, "open", "1")
        told = [f"{t.label} {t.text} {t.note}".strip() for t in handout.figures if t.is_reported]
        totals = [handout.totals.basis, *told] if handout.totals and told else []
        _add(document, "description", _paragraphs([*handout.cautions, *totals, handout.credits]))
        self._look_at = _look_at(document, handout)
        if handout.is_limited:
            edge = State("edge", _("Edge of the area covered"), GREY, "line", width=3)
            ring = shapely.LineString(shapely.box(*handout.bounds).exterior)
            self._placemark(document, edge.label, [], SymbolStyle(edge), ring)
        for view in handout.views:
            self._add_layer(view)
        self.xml = etree.tostring(root, xml_declaration=True, encoding="UTF-8")

    def _add_layer(self, view: LayerView) -> None:
        legend = (f"{line.text} {line.count_text}" for line in legend_of(view))
        about = [failure_of(view)] if view.error else [*legend, sources_of(view)]
        folder = _folder(self._document, f"{_(view.layer.title)} ({view.total_text})", about)
        unlocated = [
            subject for subject in view.subjects if view.layer.drawn and not subject.is_on_the_map
        ]
        placed = [
            subject for subject in view.subjects if not view.layer.drawn or subject.is_on_the_map
        ]
        for state, group in itertools.groupby(placed, lambda subject: subject.state):
            subjects = list(group)
            if is_network(view.layer):
                lines = shapely.GeometryCollection([subject.geometry for subject in subjects])
                self._placemark(folder, _(state.label), [], SymbolStyle(state), lines)
            else:
                self._add_subjects(folder, _(state.label), view, subjects)
        if unlocated:
            self._add_subjects(folder, _("Not on the map"), view, unlocated)
        if areas := areas_of(view):
            shaded = _folder(folder, _("{layer} by area").format(layer=_(view.layer.title)))
            for subject, patch in areas:
                details = [(_("State"), _(patch.state.label)), (subject.name, patch.detail)]
                opacity = 0.15 if patch.approximate else 0.35
                self._placemark(
                    shaded, patch.name, details, SymbolStyle(patch.state), patch.outline, opacity
                )

    def _add_subjects(
        self, parent: Element, name: str, view: LayerView, subjects: list[Subject]
    ) -> None:
        folder = _folder(parent, f"{name} ({len(subjects):,})")
        for subject in self._handout.paced(view.layer, subjects):
            shape = subject.geometry if view.layer.drawn and view.layer.shows(subject) else None
            if shape and not isinstance(shape, shapely.Point):  # only a point gets a symbol
                shape = shapely.GeometryCollection([shape.point_on_surface(), shape])
            self._placemark(
                folder, subject.name, details_of(view, subject), SymbolStyle.of(subject), shape
            )

    def _placemark(
        self,
        parent: Element,
        name: str,
        details: list[tuple[str, str]],
        look: SymbolStyle,
        shape: BaseGeometry | None,
        opacity: float = 0.35,
    ) -> None:
        placemark = _add(parent, "Placemark")
        _add(placemark, "name", name)
        rows = "".join(f"<tr><th>{_safe(k)}</th><td>{_safe(v)}</td></tr>" for k, v in details)
        stamp = _paragraphs([self._handout.drill_mark, self._handout.time_text])
        _add(placemark, "description", f"<h3>{_safe(name)}</h3><table>{rows}</table>{stamp}")
        _add(placemark, "styleUrl", f"#{self._style(look, opacity)}")
        if shape:
            _add_geometry(placemark, shape)

    def _style(self, look: SymbolStyle, opacity: float) -> str:
        if known := self._styles.get((look, opacity)):
            return known
        name = self._styles[look, opacity] = f"style{len(self._styles)}"
        self._look_at.addnext(style := _add(self._document, "Style"))
        style.set("id", name)
        self.images[href := f"icons/{name}.png"] = image = icons.png(look)
        icon = _add(_add(style, "IconStyle"), "Icon")
        _add(icon, "href", icons.data_uri("image/png", image) if self._inline else href)
        _add(_add(style, "LabelStyle"), "scale", "0.7")
        line = _add(style, "LineStyle")
        _add(line, "color", _colour(look, 1))
        _add(line, "width", f"{look.state.width or (1 if look.state.shape == 'patch' else 4):g}")
        _add(_add(style, "PolyStyle"), "color", _colour(look, opacity))
        # The usual balloon would read the name as HTML.
        _add(_add(style, "BalloonStyle"), "text", "$[description]")
        return name


def _add(parent: Element, name: str, text: str | None = None) -> Element:
    child = etree.SubElement(parent, f"{{{_KML}}}{name}")
    child.text = text and printable(text)
    return child


def _folder(parent: Element, name: str, about: Iterable[str] = ()) -> Element:
    folder = _add(parent, "Folder")
    _add(folder, "name", name)
    if description := _paragraphs(about):
        _add(folder, "description", description)
    return folder


def _safe(text: str) -> str:
    """Escape text for a description, which is HTML in which Google Earth fills in $[names]."""
    return html.escape(text).replace("$", "&#36;")


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{_safe(text)}</p>" for text in texts if text)


def _colour(look: SymbolStyle, opacity: float) -> str:
    red, green, blue = bytes.fromhex(look.state.colour[1:])
    return bytes((round(255 * opacity * (0.55 if look.old else 1)), blue, green, red)).hex()


def _look_at(document: Element, handout: Handout) -> Element:
    west, south, east, north = handout.bounds
    across = metres_between(shapely.Point(west, south), shapely.Point(east, north))
    look_at = _add(document, "LookAt")
    _add(look_at, "longitude", f"{(west + east) / 2:.6f}")
    _add(look_at, "latitude", f"{(south + north) / 2:.6f}")
    _add(look_at, "range", f"{1.3 * across:.0f}")
    return look_at


def _add_geometry(parent: Element, shape: BaseGeometry) -> None:
    if isinstance(shape, BaseMultipartGeometry):
        several = _add(parent, "MultiGeometry")
        for part in filter(None, shape.geoms):
            _add_geometry(several, part)
    elif isinstance(shape, shapely.Polygon):
        polygon, shape = _add(parent, "Polygon"), shapely.geometry.polygon.orient(shape)
        _add_geometry(_add(polygon, "outerBoundaryIs"), shape.exterior)
        for hole in shape.interiors:
            _add_geometry(_add(polygon, "innerBoundaryIs"), hole)
    else:
        element = _add(parent, shape.geom_type)
        if shape.geom_type == "LineString":
            _add(element, "tessellate", "1")  # it follows the ground
        pairs = shapely.get_coordinates(shape).tolist()
        _add(element, "coordinates", " ".join(f"{x:.6f},{y:.6f}" for x, y in pairs))
