"""What staff call kinds, properties, encodings and reference systems."""

from console.i18n import N_, _
from console.importers.mapping.derived import POSITION, fillable
from console.importers.mapping.labels import label_of
from console.importers.mapping.mappings import Mapping, kind_of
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


def property_titles(mapping: Mapping) -> dict[str, str]:
    """Return the title of everything that a column can be read as, what decides a state first."""
    position = [path for path in POSITION if path in mapping.columns]
    titles: dict[str, str] = {}
    for path in dict.fromkeys(
        [*mapping.deciding, *position, *fillable(mapping.type), *mapping.columns]
    ):
        title = label_of(mapping, path)
        titles[path] = f"{title} ({path})" if title in titles.values() else title
    return titles
