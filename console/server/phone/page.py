"""Answers for the page and for its maps."""

import functools
import hashlib
from http import HTTPStatus
from urllib.parse import urlencode

from console import i18n, times
from console.bulletins import drawing
from console.bulletins.model import Status
from console.geo.boundaries import Boundaries
from console.i18n import N_, _
from console.layers import find_layer
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.operations.totals import Totals
from console.paths import RESOURCES
from console.server.phone.sections import (
    TOPICS,
    WARNINGS,
    PhoneTopic,
    Section,
    areas_of,
    groups_of,
    is_in_force,
    missing_news,
)
from console.server.phone.totals import PublicTotals
from console.server.public_layers import LayerUnavailableError, PublicLayerCache
from console.server.templates import render
from console.server.web import Request, Response, language_of, policy_hash

_HTML, _SVG = "text/html; charset=utf-8", "image/svg+xml"
_NOT_FOUND = Response(b"Not found", "text/plain", HTTPStatus.NOT_FOUND)
_WORDS = {
    "title": N_("Situation"),
    "drill": N_("This is a drill. It is not real."),
    "as_of": N_("As of {time} JST"),
    "cut_off": N_("Cannot refresh. This is how things stood at {time} JST."),
    "minutes_ago": N_("{minutes} min ago"),
    "reload": N_("Reload"),
    "search": N_("Search"),
    "search_hint": N_("Hospital, road or town"),
    "searching": N_("Only what matches “{words}” is listed."),
    "show_all": N_("Show all"),
    "no_match": N_("Nothing matches."),
    "doubtful": N_("{count} old or in doubt"),
    "more": N_("{count} more are not listed. Search by name or town."),
    "totals": N_("Totals"),
    "no_totals": N_("could not load"),
    "map": N_("Map"),
    "text": N_("Text"),
}


class PhonePage:
    """The routes of the page for phones."""

    def __init__(self, layer_cache: PublicLayerCache) -> None:
        self._layer_cache = layer_cache
        self._totals = PublicTotals(layer_cache)
        self._drawn = functools.lru_cache(maxsize=64)(self._draw)

    def page(self, request: Request) -> Response:
        """Answer with the page, in the visitor's language."""
        search = " ".join(request.query.get("q", "").split())[:100]
        with i18n.speaking(language_of(request)):
            moment = self._layer_cache.moment()
            body = render(
                "phone/page.html",
                _=_,
                words={key: _(english) for key, english in _WORDS.items()},
                language=i18n.language(),
                languages=i18n.LANGUAGES,
                time=times.clock_text(moment.time),
                is_drill=moment.store.is_drill,
                missing_news=missing_news(moment.store),
                search=search,
                sections=[self._section(topic, moment, search, request) for topic in TOPICS],
                warnings=WARNINGS,
                totals=self._totals_or_none(request),
                areas_of=areas_of,
                map_address=_map_address,
                style=_inlined("page.css"),
                script=_inlined("page.js"),
            )
        policy = (
            "default-src 'none'; img-src 'self' data:; connect-src 'self';"
            f" style-src {policy_hash(_inlined('page.css'))};"
            f" script-src {policy_hash(_inlined('page.js'))};"
            " form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
        )
        return _response(body, _HTML, policy, "no-store")

    def map(self, request: Request) -> Response:
        """Answer with an SVG map of all that is in force of one event.

        Its newest bulletin alone may not say all of that.
        """
        with i18n.speaking(language_of(request)):
            try:
                subjects = self._layer_cache.subjects("bulletin", request.audience)
            except LayerUnavailableError:
                subjects = ()
            subject = next((s for s in subjects if s.id == request.query.get("event")), None)
            if subject is None or not is_in_force(subject):
                return _NOT_FOUND
            image = self._drawn(subject, self._layer_cache.moment().boundaries, i18n.language())
        return _response(image, _SVG, "default-src 'none'", "private, max-age=600")

    def _totals_or_none(self, request: Request) -> Totals | None:
        try:
            return self._totals.of(request.audience)
        except LayerUnavailableError:
            return None

    def _section(
        self, topic: PhoneTopic, moment: LoadContext, search: str, request: Request
    ) -> Section:
        groups, errors = [], []
        for kind in topic.kinds:
            try:
                subjects = self._layer_cache.subjects(kind, request.audience)
            except LayerUnavailableError as error:
                errors.append(str(error))
                continue
            layer = find_layer(moment.store.catalogue, kind)
            listed = [subject for subject in subjects if topic.is_listed(subject)]
            groups += groups_of(layer, listed, moment, "" if topic.key in WARNINGS else search)
        return Section(topic.key, _(topic.title), groups, errors, _(topic.when_empty))

    def _draw(self, subject: BulletinSubject, boundaries: Boundaries, _language: str) -> bytes:
        assert subject.situation
        marks = [
            drawing.Mark(patch.outline, patch.approximate, patch.hazard, entry.notice.level)
            for entry, patch in zip(subject.entries, subject.patches, strict=True)
            if patch.active
        ]
        status = (
            Status.DRILL if self._layer_cache.store.is_drill else subject.situation.newest.status
        )
        centre = subject.situation.newest_with("position").position
        return drawing.draw_marks(marks, centre, boundaries, status)


def _map_address(subject: Subject) -> str:
    """Return a map's URL, which changes whenever the map would, so phones fetch it once."""
    if not subject.is_on_the_map:
        return ""
    basis = [report.id for report in subject.reports], [patch.active for patch in subject.patches]
    edition = hashlib.blake2b(repr(basis).encode(), digest_size=8).hexdigest()
    return "/map?" + urlencode({"event": subject.id, "lang": i18n.language(), "edition": edition})


def _response(body: bytes, content_type: str, policy: str, caching: str) -> Response:
    headers = {"Content-Security-Policy": policy, "Cache-Control": caching}
    return Response(body, content_type, headers=headers)


@functools.cache
def _inlined(name: str) -> str:
    return (RESOURCES / "phone" / name).read_text(encoding="utf-8")
