"""Bulletins as a web page that needs no network: the unified document, through XSLT."""

import base64
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from lxml import etree

from console import safe_xml, times
from console.bulletins import document, drawing
from console.bulletins.levels import Level, look_of
from console.bulletins.model import Bulletin
from console.bulletins.places import AreaShapes
from console.i18n import N_, _, language
from console.paths import RESOURCES

STYLESHEET = RESOURCES / "bulletins" / "page.xsl"

_FUNCTIONS = "urn:honbu:bulletin:page"
_WORDS = {
    "bulletins": N_("Bulletins"),
    "none": N_("There are no bulletins."),
    "as-issued": N_("Each bulletin below is shown as it was issued. A newer one overrides it."),
    "drill": N_("This is a drill. It is not real."),
    "test": N_("This is a test. It is not real."),
    "cancel": N_("This withdraws an earlier bulletin."),
    "correct": N_("This corrects an earlier bulletin."),
    "issuedAt": N_("Issued"),
    "expiresAt": N_("Valid until"),
    "sender": N_("Issued by"),
    "occurredAt": N_("Occurred"),
    "place": N_("Place"),
    "depthKm": N_("Depth (km)"),
    "shallow": N_("very shallow"),
    "magnitudeText": N_("Magnitude"),
    "maxIntensity": N_("Strongest shaking"),
    "map": N_("Map"),
    "area": N_("Area"),
    "state": N_("State"),
    "height": N_("Height"),
    "arrival": N_("Arrival"),
    "note": N_("Note"),
}


def render(
    bulletins: Sequence[Bulletin], places: AreaShapes, summary: str = "", at: datetime | None = None
) -> str:
    """Return the bulletins as an HTML page.

    `summary` heads the page, and says how things stood `at` that time.
    """

    def map_of(number: str) -> str:
        image = drawing.draw(bulletins[int(number) - 1], places)
        return "data:image/svg+xml;base64," + base64.b64encode(image).decode()

    functions: dict[str, Callable[..., str]] = {
        "language": language,
        "summary": lambda: f"{summary} ({times.clock_text(at)} JST)" if at else summary,
        "word": lambda key: _(_WORDS[key]),
        "time": lambda text: text and f"{times.clock_text(times.parse_iso(text))} JST",
        "label": lambda hazard, level: _(look_of(hazard, Level(level)).label),
        "colour": lambda hazard, level: look_of(hazard, Level(level)).colour,
        "map": map_of,
    }
    transform = etree.XSLT(
        safe_xml.parse(STYLESHEET.read_bytes()),
        extensions={
            (_FUNCTIONS, name): _for_xpath(function) for name, function in functions.items()
        },
        access_control=etree.XSLTAccessControl.DENY_ALL,
    )
    result = transform(safe_xml.parse(document.write(bulletins).encode()))
    return "<!DOCTYPE html>\n" + str(result)


def _for_xpath(function: Callable[..., str]) -> Any:
    def call(_context: Any, *arguments: object) -> str:
        return function(*map(str, arguments))

    return call
