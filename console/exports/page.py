"""A hand-out as one web page: a folium map that holds all it needs, and asks the network for nothing."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import folium
import jinja2
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from xstatic.pkg import jquery, leaflet

from console.exports import icons
from console.exports.handout import Handout, areas_of, is_network, sources_of, unlocated_of
from console.exports.legend import SymbolStyle, count_text, details_of, legend_of
from console.files import write_whole
from console.geo.boundaries import Region
from console.i18n import _, language
from console.layers.subject import Subject
from console.layers.view import LayerView
from console.paths import RESOURCES
from console.text import printable

_FOLDER = RESOURCES / "handout"
_SOURCE_MAP = re.compile(r"^//# sourceMappingURL=.*$", re.M)
_METRE = 1e-5  # in degrees, roughly


class _Verbatim(folium.Element):
    """Text that folium leaves alone. It would otherwise run a name such as {{x}} as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


class _Looks(dict[SymbolStyle, int]):
    """Numbers each look as it is first used."""

    def __missing__(self, look: SymbolStyle) -> int:
        return self.setdefault(look, len(self))


def write_page(handout: Handout, path: Path) -> None:
    """Write a hand-out as one self-contained HTML map."""
    chart = folium.Map(
        tiles=None,
        prefer_canvas=True,
        min_zoom=4,
        max_zoom=18,
        font_size="13px",
        zoom_snap=0.25,
    )
    chart.default_js, chart.default_css, chart.glyphicons_css = [], [], ""  # all from the network
    west, south, east, north = handout.bounds
    looks = _Looks()
    layers = [_layer(handout, view, looks) for view in handout.views]
    data = {
        "bounds": [[south, west], [north, east]],
        "isLimited": handout.is_limited,
        "layers": layers,
        "looks": [_style(look) for look in looks],
        **_land(handout),
    }
    parts = _templates(handout).get_template("page.html").module
    figure: Any = chart.get_root()
    figure.header.add_child(_Verbatim(parts.head()))  # type: ignore[attr-defined]
    figure.html.add_child(_Verbatim(parts.panel()))  # type: ignore[attr-defined]
    start = _Verbatim(parts.start(data, chart.get_name()))  # type: ignore[attr-defined]
    figure.script.add_child(start)
    page = figure.render().replace("<html>", f'<html lang="{language()}">', 1)
    write_whole(path, printable(page).encode())


def _templates(handout: Handout) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    scripts = (
        Path(leaflet.BASE_DIR, "leaflet.js"),
        Path(jquery.BASE_DIR, "jquery.slim.min.js"),
        _FOLDER / "page.js",
    )
    styles = (Path(leaflet.BASE_DIR, "leaflet.css"), _FOLDER / "page.css")
    templates.globals |= {
        "handout": handout,
        "scripts": [_SOURCE_MAP.sub("", script.read_text(encoding="utf-8")) for script in scripts],
        "styles": [style.read_text(encoding="utf-8") for style in styles],
        "words": {
            "search": _("Search"),
            "nothing": _("Nothing found"),
            "totals": _("Totals"),
            "list": _("List"),
            "more": _("Show more"),
            "unlocated": _("Not on the map"),
            "sources": _("Sources"),
            "clusters": _("A symbol with a number stands for several, and shows the worst."),
            "no_script": _("This viewer cannot draw the map. Open the file in a web browser."),
        },
        "_": _,
        "icon_of": _icon,
        **{
            function.__name__: function
            for function in (count_text, legend_of, sources_of, unlocated_of, is_network)
        },
    }
    return templates


def _icon(look: SymbolStyle) -> str:
    return icons.data_uri("image/svg+xml", icons.svg(look))


def _style(look: SymbolStyle) -> dict[str, Any]:
    state = look.state
    return {
        "icon": _icon(look),
        "label": _(state.label),
        "colour": state.colour,
        "width": state.width,
        # Doubt is worse than certainty of the same state.
        "rank": 2 * state.severity + look.old,
        "old": look.old,
    }


def _layer(handout: Handout, view: LayerView, looks: _Looks) -> dict[str, Any]:
    layer = view.layer
    subjects: Sequence[Subject] = () if is_network(layer) else view.subjects
    network = [
        {"look": looks[SymbolStyle(state)], "shape": _shape(_merged(view, state.key), _METRE)}
        for state in reversed(layer.states)
        if is_network(layer) and view.counts[state]
    ]
    areas = [
        {
            "name": patch.name,
            "look": looks[SymbolStyle(patch.state)],
            "shape": _shape(patch.outline, 10 * _METRE),
            "approximate": patch.approximate,
            "details": [(_("State"), _(patch.state.label)), (subject.name, patch.detail)],
        }
        for subject, patch in areas_of(view)
        if patch.outline and layer.drawn
    ]
    return {
        "title": _(layer.title),
        "scale": max(layer.symbol_scale, 0.8),
        "network": network,
        "areas": areas,
        "subjects": [_subject(view, subject, looks) for subject in handout.paced(layer, subjects)],
    }


def _subject(view: LayerView, subject: Subject, looks: _Looks) -> dict[str, Any]:
    known: dict[str, Any] = {
        "name": subject.name,
        "look": looks[SymbolStyle.of(subject)],
        "details": details_of(view, subject),
    }
    if subject.geometry and view.layer.drawn and view.layer.shows(subject):
        known["at"] = _lat_lon(subject.geometry.point_on_surface())
        if not isinstance(subject.geometry, shapely.Point):
            known["shape"] = _shape(subject.geometry, _METRE)
    return known


def _merged(view: LayerView, state: str) -> BaseGeometry:
    lines = shapely.get_parts(
        [subject.geometry for subject in view.subjects if subject.state.key == state]
    )
    return shapely.line_merge(
        shapely.MultiLineString(list(lines[shapely.get_dimensions(lines) == 1]))
    )


def _land(handout: Handout) -> dict[str, Any]:
    """Return all of Japan in outline, and in full the prefectures that the map opens on."""
    boundaries, box = handout.picture.moment.boundaries, shapely.box(*handout.bounds)
    near = {region.code for region in boundaries.prefectures if box.intersects(region.outline)}

    def outline(region: Region) -> Any:
        return _shape(region.outline, (20 if region.code[:2] in near else 500) * _METRE)

    towns = [region for region in boundaries.municipalities if region.code[:2] in near]
    towns.sort(key=lambda town: -town.prominence)
    return {
        "prefectures": [outline(region) for region in boundaries.prefectures],
        "municipalities": [outline(town) for town in towns],
        "places": [{"name": town.label, "at": _lat_lon(town.centre)} for town in towns],
    }


def _lat_lon(point: shapely.Point) -> list[float]:
    return [round(point.y, 6), round(point.x, 6)]


def _shape(geometry: BaseGeometry, tolerance: float) -> Any:
    # Minding topology keeps small islands, but on a road network it takes many minutes.
    simple = geometry.simplify(tolerance, preserve_topology=geometry.area > 0) or geometry
    return shapely.geometry.mapping(shapely.transform(simple, lambda xy: np.round(xy, 5)))
