"""Small census tables and hazard maps, in the shape in which they are published."""

import json
import zipfile

import shapely

from console.geo.mesh import mesh_bounds


def mesh_code(lon, lat):
    """The 1 km square of a point, by the standard's own steps."""
    p, lat_rest = divmod(lat * 60, 40)
    q, lat_rest = divmod(lat_rest, 5)
    u, lon_rest = divmod(lon - 100, 1)
    v, lon_rest = divmod(lon_rest * 60, 7.5)
    return "".join(str(int(n)) for n in (p, u, q, v, lat_rest * 2, lon_rest * 60 / 45))


def square(code):
    return shapely.box(*mesh_bounds(code))


def census(path, people):
    """A zip as e-Stat gives it, from {code: count}."""
    lines = ["KEY_CODE,HTKSYORI,T000001,T000002", ",,　人口（総数）　男,　人口（総数）"]
    lines += [f"{code},0,*,{count}" for code, count in people.items()]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{path.stem}.txt", "\r\n".join(lines).encode("cp932"))
    return path


def census_of(path, area, each_square=100):
    """The same count in every square that meets an area."""
    west, south, east, north = area.outline.bounds
    codes = {
        mesh_code(west + across / 160, south + up / 240)
        for across in range(int((east - west) * 160) + 3)
        for up in range(int((north - south) * 240) + 3)
    }
    return census(path, {c: each_square for c in codes if square(c).intersects(area.outline)})


def geojson(*zones):
    features = [
        {"type": "Feature", "properties": cells, "geometry": shapely.geometry.mapping(shape)}
        for shape, cells in zones
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def hazard_map(path, *zones):
    """A GeoJSON file from pairs of a shape and its columns."""
    path.write_text(geojson(*zones), encoding="utf-8")
    return path
