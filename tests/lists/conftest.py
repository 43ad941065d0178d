import json

import pytest

from console.importers import ImportOptions, import_file
from console.layers.picture import load_subjects
from console.sync.once import sync_once
from tests.reports import at


class Desk:
    """One console, and the folder that its files come in."""

    def __init__(self, store, folder):
        self.store, self.folder = store, folder
        folder.mkdir()

    def load(self, name, content, time=None, **options):
        """Imports lines of CSV, or a list of (properties, geometry) as GeoJSON."""
        if isinstance(content[0], str):
            text = "\n".join(content) + "\n"
        else:
            features = [
                {"type": "Feature", "properties": cells, "geometry": shape.__geo_interface__}
                for cells, shape in content
            ]
            text = json.dumps({"type": "FeatureCollection", "features": features})
        (path := self.folder / name).write_text(text, encoding="utf-8")
        options = ImportOptions(observed_at=time and at(time), **options)
        return import_file(self.store, path, options)

    def subjects(self, kind, time=None):
        return sorted(load_subjects(self.store, kind, time and at(time)), key=lambda s: s.name)

    def states(self, kind, time=None):
        return sorted((subject.name, subject.state.key) for subject in self.subjects(kind, time))

    def doubted(self, kind, doubt, time=None):
        return [subject.name for subject in self.subjects(kind, time) if doubt in subject.doubts]

    def sync(self, other):
        outcome = sync_once(self.store, str(other.store.path))
        assert outcome.problems == []
        return outcome


@pytest.fixture
def desk(make_store, tmp_path):
    return Desk(make_store("a"), tmp_path / "a")


@pytest.fixture
def other(make_store, tmp_path):
    return Desk(make_store("b"), tmp_path / "b")
