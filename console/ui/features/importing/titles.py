"""What staff call kinds, properties, encodings and reference systems."""

from console.i18n import N_, _
from console.importers.mapping.derived import OWN_ID, POSITION, fillable
from console.importers.mapping.mappings import TICKS, Mapping, kind_of
from console.layers import all_layers
from console.misp.catalogue import Catalogue

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8 (BOM)",
    "cp932": "Shift_JIS (CP932)",
    "euc_jis_2004": "EUC-JP",
    "utf-16": "UTF-16",
}

_ZONES = (
    N_("Nagasaki, Kagoshima's western islands"),
    N_("Kyushu but Nagasaki"),
    N_("Yamaguchi, Shimane, Hiroshima"),
    N_("Shikoku"),
    N_("Hyogo, Tottori, Okayama"),
    N_("Kyoto, Osaka, Fukui, Shiga, Mie, Nara, Wakayama"),
    N_("Ishikawa, Toyama, Gifu, Aichi"),
    N_("Niigata, Nagano, Yamanashi, Shizuoka"),
    N_("Kanto, Fukushima"),
    N_("Tohoku but Fukushima"),
    N_("western Hokkaido"),
    N_("central Hokkaido"),
    N_("eastern Hokkaido"),
    N_("Ogasawara"),
    N_("Okinawa Island"),
    N_("Miyako, Yaeyama"),
    N_("Daito Islands"),
    N_("Okinotorishima"),
    N_("Minamitorishima"),
)
_FIRST_ZONE = 6669  # JGD2011's plane rectangular zone I
_SPECIAL = {
    "longitude": N_("Longitude, or metres east"),
    "latitude": N_("Latitude, or metres north"),
    "position": N_("Whole position (WKT, or two numbers)"),
    OWN_ID: N_("ID in the list"),
    "_number": N_("Reference number"),
    "_prefecture": N_("Prefecture"),
    "_municipality": N_("Municipality"),
    "_power": N_("Households without power"),
    "_powerPeak": N_("Households without power at the peak"),
    "_water": N_("Households without water"),
    "_waterPeak": N_("Households without water at the peak"),
    "_gas": N_("Households without gas"),
    "_oneway": N_("One way"),
}
_BY_ROLE = {"subject": N_("ID"), "observed": N_("Time observed"), "name": N_("Name")}


def reference_systems() -> dict[str, str]:
    """Return the titles of the reference systems on offer, by EPSG code."""
    zone = _("Plane zone {number}: {places}")
    return {
        "EPSG:4326": _("Longitude and latitude (WGS 84)"),
        "EPSG:6668": _("Longitude and latitude (JGD2011)"),
        "EPSG:4301": _("Longitude and latitude (old Tokyo datum)"),
        **{
            f"EPSG:{_FIRST_ZONE + index}": zone.format(number=index + 1, places=_(places))
            for index, places in enumerate(_ZONES)
        },
        **{f"EPSG:{6688 + index}": f"UTM {51 + index}N" for index in range(5)},
        "EPSG:3857": _("Web Mercator"),
    }


def kind_titles(catalogue: Catalogue) -> dict[str, str]:
    """Return the title of each kind, in the order of the layer list."""
    titles = {
        layer.kind: _(layer.title) for layer in all_layers(catalogue) if "}" not in layer.kind
    }
    for feature_type in catalogue:
        titles.setdefault(
            kind_of(feature_type),
            _(feature_type.root.label) if feature_type.root.label else kind_of(feature_type),
        )
    return titles


def kind_title(titles: dict[str, str], kinds: str) -> str:
    """Return the titles of kinds that are joined by "+"."""
    return _(", ").join(titles.get(kind, kind) for kind in kinds.split("+"))


def property_titles(mapping: Mapping, catalogue: Catalogue) -> dict[str, str]:
    """Return the title of everything that a column can be read as."""
    layers = [layer for layer in all_layers(catalogue) if layer.kind == mapping.kind]
    shown = {field.path: field.label for layer in layers for field in layer.fields}
    titles = {path: _(_SPECIAL[path]) for path in POSITION if path in mapping.columns}
    for path, prop in fillable(mapping.type).items():
        title = _(prop.label or _BY_ROLE.get(prop.role) or shown.get(path) or path)
        titles[path] = f"{title} ({path})" if title in titles.values() else title
    for path in mapping.columns:
        target, _ticks, word = path.partition(TICKS)
        titles.setdefault(
            path, f"{titles[target]}: {word}" if word else _(_SPECIAL.get(path, path))
        )
    return titles
