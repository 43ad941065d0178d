import json

import pytest

from console.importers import ImportOptions, import_file


@pytest.fixture
def load(store, tmp_path):
    """Imports text, bytes, or a list of (properties, geometry) as GeoJSON."""

    def run(content, name="file.dat", **options):
        if isinstance(content, list):
            features = [
                {"type": "Feature", "properties": p, "geometry": g and g.__geo_interface__}
                for p, g in content
            ]
            content = json.dumps({"type": "FeatureCollection", "features": features})
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return import_file(store, path, ImportOptions(**options))

    return run
