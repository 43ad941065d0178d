"""Tile servers: their addresses, and the presets."""

import re
from dataclasses import dataclass
from urllib.parse import urlsplit

from console.i18n import N_, _
from console.tiles.grid import Tile
from console.tiles.source import TileError

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_GSI = "https://cyberjapandata.gsi.go.jp/xyz/{}/{{z}}/{{x}}/{{y}}.{}"
_GSI_CREDIT = N_("GSI Tiles (Geospatial Information Authority of Japan)")


@dataclass(frozen=True)
class TileServer:
    """A tile server: its address template, credit and zooms."""

    name: str
    template: str
    credit: str
    zooms: range

    def address(self, tile: Tile) -> str:
        """Return the URL of a tile."""
        numbers = {"z": tile.z, "x": tile.x, "y": tile.y, "-y": tile.row}
        return _PLACEHOLDER.sub(lambda found: str(numbers[found[1].lower()]), self.template)


PRESETS = {
    "gsi-pale": TileServer(
        N_("GSI pale map"), _GSI.format("pale", "png"), _GSI_CREDIT, range(5, 19)
    ),
    "gsi-standard": TileServer(
        N_("GSI standard map"), _GSI.format("std", "png"), _GSI_CREDIT, range(5, 19)
    ),
    "gsi-photo": TileServer(
        N_("GSI aerial photographs"), _GSI.format("seamlessphoto", "jpg"), _GSI_CREDIT, range(2, 19)
    ),
}


def own_server(template: str, credit: str, deepest: int) -> TileServer:
    """Build a server from an address that the user typed, or say what is wrong with it."""
    template = re.sub("%7[Dd]", "}", re.sub("%7[Bb]", "{", template.strip()))  # as browsers copy it
    try:
        parts = urlsplit(template)
        host = parts.hostname if parts.scheme in ("http", "https") and parts.port != 0 else None
    except ValueError:
        host = None
    if not host:
        raise TileError(_("The address must begin with https:// or http:// and name a server."))
    names = {name.lower() for name in _PLACEHOLDER.findall(template)}
    if unknown := names - {"z", "x", "y", "-y"}:
        message = _("Replace {placeholder} in the address with a value.")
        raise TileError(message.format(placeholder=f"{{{min(unknown)}}}"))
    if not (names >= {"z", "x"} and names & {"y", "-y"}):
        raise TileError(
            _("The address must contain {placeholders}.").format(placeholders="{z}, {x}, {y}")
        )
    return TileServer(host, template, credit.strip(), range(deepest + 1))
