"""A report as a plain server is to be given it."""

from console import safe_xml
from console.misp.feature import GML_ID, Feature, geometry_element
from console.misp.gml import read_geometry, write_geometry
from console.safe_xml import Element
from console.store.links import Link


def outgoing(feature: Feature, link: Link) -> Element:
    """Without the id that Honbu gave it, and in the link's reference system."""
    element = safe_xml.parse(feature.xml)
    if element.get(GML_ID) == f"honbu.{feature.id}":
        del element.attrib[GML_ID]
    if system := link.override:
        for prop in feature.type.geometries:
            for holder in safe_xml.all_at(element, prop.path):
                shape = geometry_element(holder)
                if shape is not None and (parent := shape.getparent()) is not None:
                    moved = write_geometry(system.from_lon_lat(read_geometry(shape)))
                    moved.set("srsName", link.crs or "EPSG:4326")
                    parent.replace(shape, moved)
    return element
