"""A phone's report that names a listed shelter, but stands somewhere else."""

import pytest
from shapely import Point

from console.errors import HonbuError
from console.layers.picture import load_subjects
from console.misp.compose import compose
from console.operations.field_reports.conversion import listed_subject
from tests.reports import put


def test_the_desk_chooses_when_a_phone_names_a_shelter_far_from_it(store):
    hall = {"name": "架空公民館", "place/geometry": Point(136.967, 37.043)}
    put(store, compose("shelter", {"shelterId": "s", **hall}))
    known = load_subjects(store, "shelter")
    key = store.catalogue.find("field-report").subject.path
    for name, point in {"near": Point(136.968, 37.043), "far": Point(136.9, 37.39)}.items():
        answers = hall | {key: name, "topic": "shelter", "place/geometry": point}
        put(store, compose("field-report", answers | {"observedAt": store.now()}))
    reports = {report.id: report for report in load_subjects(store, "field-report")}
    assert listed_subject(reports["near"], known).id == "s"
    with pytest.raises(HonbuError, match="not clear which"):
        listed_subject(reports["far"], known)
