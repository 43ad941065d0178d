"""The reporting page and its service worker. They hold no data, so phones may keep them."""

import functools
from pathlib import Path

from xstatic.pkg import leaflet

from console import i18n
from console.i18n import N_, _
from console.layers.kinds.field_report import ACCEPTED, REJECTED, TOPICS
from console.operations.entry.photos import LONGEST_SIDE
from console.operations.field_reports import questions
from console.paths import RESOURCES
from console.server.templates import render
from console.server.web import Response, policy_hash
from console.tiles.streets.kinds import TileKind

_FOLDER = RESOURCES / "reporting"
_SCRIPTS = ("page.js", "outbox.js", "streets.js", "picker.js", "form.js", "start.js")
_KEPT_FOR_A_YEAR = f"private, max-age={365 * 24 * 3600}"  # so that it opens out of reach

_WORDS = {
    "title": N_("Report to headquarters"),
    "situation": N_("Situation"),
    "drill": N_("This is a drill. It is not real."),
    "noScript": N_("This page needs JavaScript."),
    "scan": N_("Scan the reporting QR code at headquarters. Your reports are kept until then."),
    "outOfReach": N_("Out of reach. You can still write reports. Do not reload this page."),
    "waitingCount": N_("{count} not yet sent. Keep this page open, or open it again in reach."),
    "refusedCount": N_("{count} refused. See the list below."),
    "cannotSave": N_("This phone cannot save the report. Free some space, or leave private mode."),
    "emergency": N_("If a life is at risk, also call 119 or use the radio."),
    "mine": N_("Your reports"),
    "waiting": N_("Not yet sent"),
    "sending": N_("Sending…"),
    "arrived": N_("Arrived, not yet checked"),
    "accepted": ACCEPTED.label,
    "rejected": REJECTED.label,
    "refused": N_("Refused, and kept on this phone"),
    "tooLarge": N_("It is too large. Remove a photo."),
    "tooFrequent": N_("Headquarters is busy. It will be sent again by itself."),
    "sendAgain": N_("Send again"),
    "edit": N_("Change it"),
    "discard": N_("Discard"),
    "reallyDiscard": N_("Headquarters has not received this. Discard it?"),
    "back": N_("Back"),
    "send": N_("Send the report"),
    "required": N_("required"),
    "yes": N_("yes"),
    "no": N_("no"),
    "unknown": N_("unknown"),
    "findListed": N_("Type part of its name, and choose"),
    "notListed": N_("Not chosen from the list. The desk will look for it by this name."),
    "sayWhere": N_("Say where it is."),
    "pick": N_("Pick on the map"),
    "picked": N_("Position chosen. Tap to change"),
    "pickedRoughly": N_("Rough position chosen. Tap to change"),
    "usePlace": N_("Use the place at the cross"),
    "zoomIn": N_("Zoom in to choose"),
    "locate": N_("Where I am"),
    "notLocated": N_("The phone cannot tell where it is. Move the map instead."),
    "findPlace": N_("Town, station or school"),
    "notFound": N_("Nothing matches."),
    "searchNeedsServer": N_("Searching needs headquarters to be in reach."),
    "noStreets": N_("No detailed map here. Describe the place in words too."),
    "saveMap": N_("Save this area"),
    "savingMap": N_("Saving the map: {count}%"),
    "mapSaved": N_("The map is saved on this phone."),
    "mapPartlySaved": N_("Streets are not all saved. In reach, open the map and save your area."),
    "mapTooLarge": N_("This area is too large to save. Zoom in."),
    "addPhoto": N_("Add a photo"),
    "removePhoto": N_("Remove this photo"),
    "badPhoto": N_("This photo cannot be read. Try another."),
    "private": N_("Only headquarters sees your name and number."),
}


def reporting_page() -> Response:
    """Answer with the page, in the language being spoken."""
    style, script = _inlined()
    words = {key: _(english) for key, english in _WORDS.items()}
    body = render(
        "reporting/page.html",
        _=_,
        words=words,
        language=i18n.language(),
        languages=i18n.LANGUAGES,
        topics=TOPICS,
        questions=questions,
        constants={
            "words": words,
            "topics": {topic: _(label) for topic, label in TOPICS.items()},
            "kinds": {kind.name: kind.value for kind in TileKind},
            "mostPhotos": questions.MOST_PHOTOS,
            "longestSide": LONGEST_SIDE,
        },
        style=style,
        script=script,
    )
    policy = (
        "default-src 'none'; img-src data: blob:; connect-src 'self'; worker-src 'self';"
        f" style-src {policy_hash(style)}; script-src {policy_hash(script)};"
        " form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Cache-Control": _KEPT_FOR_A_YEAR}
    return Response(body, "text/html; charset=utf-8", headers=headers)


def service_worker() -> Response:
    """Answer with the script that keeps the page, for the phones that can run one."""
    headers = {"Service-Worker-Allowed": "/report", "Cache-Control": "no-cache"}
    return Response((_FOLDER / "worker.js").read_bytes(), "text/javascript", headers=headers)


@functools.cache
def _inlined() -> tuple[str, str]:
    """Return the style and the script. One file cannot be left half kept, as several could."""
    library = Path(leaflet.BASE_DIR)
    styles = (library / "leaflet.css", _FOLDER / "page.css")
    scripts = (library / "leaflet.js", *(_FOLDER / name for name in _SCRIPTS))
    style, script = (
        "\n".join(path.read_text(encoding="utf-8") for path in paths) for paths in (styles, scripts)
    )
    return style, script
