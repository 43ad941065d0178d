import random

import pytest
from lxml import etree
from shapely import Point

from console import safe_xml, times
from console.errors import HonbuError
from console.exports.formats import export
from console.exports.handout import HandoutRequest
from console.have.reader import facilities_in, is_have
from console.importers import FileError, ImportOptions, import_file
from console.layers.kinds.hospital import _SIGNS, problems_of
from console.misp.compose import compose
from console.store import Store
from tests.reports import at, hospital, picture, put, status

CARRIED = [
    *("urgent/manyPatients", "urgent/staffShort", "urgent/noSupplies"),
    *("detail/noSurgery", "detail/noDialysis"),
    *(f"detail/{g}/{s}" for g in ("acceptable", "inpatients") for s in ("severe", "moderate")),
]


def document(*contents, name="<xnl:NameElement>A</xnl:NameElement>", where=""):
    organisation = f"<Organization><OrganizationInformation><xnl:OrganisationName>{name}</xnl:OrganisationName></OrganizationInformation>{where}</Organization>"
    hospitals = "".join(
        f"<Hospital>{organisation}{content}<LastUpdateTime>2024-05-01T00:30:00Z</LastUpdateTime></Hospital>"
        for content in contents
    )
    return f'<HospitalStatus xmlns="urn:oasis:names:tc:emergency:EDXL:HAVE:1.0" xmlns:xnl="urn:oasis:names:tc:ciq:xnl:3" xmlns:gml="http://www.opengis.net/gml">{hospitals}</HospitalStatus>'.encode()  # fmt: skip


def read(content="", **options):
    (facility,) = facilities_in(safe_xml.parse(document(content, **options)))
    return facility


def nested(path, text):
    names = path.split("/")
    return "".join(f"<{n}>" for n in names) + text + "".join(f"</{n}>" for n in reversed(names))


def random_hospitals(chance):
    for number in range(40):
        name = chance.choice(["<script>", "a]]>&b", "髙木病院", "市民病院"])
        position = chance.choice([None, Point(139 + chance.random(), 35 + chance.random())])
        precision = chance.choice([None, "town"]) if position else None
        identity = {"hospitalId": f"0{number}", "name": name}
        yield compose(
            "hospital", identity | {"place/geometry": position, "place/precision": precision}
        )
        state = chance.choice([None, "operating", "needs-support"])
        flags = [None, False, state == "needs-support"]
        values = {p: chance.choice([None, 0, 7] if p.count("/") > 1 else flags) for p in CARRIED}
        if state:
            observed = chance.choice([None, at("09:00")])
            yield compose(
                "hospital-status", identity | values | {"status": state, "observedAt": observed}
            )


def essence(store):
    return {
        hospital.id: (hospital.name, hospital.state, hospital.geometry, hospital.observed, [hospital.values.get(p) for p in (*CARRIED, "place/precision")])
        for hospital in picture(store).subjects("hospital")
    }  # fmt: skip


@pytest.fixture
def written(store, tmp_path):
    put(store, *random_hospitals(random.Random(1)))
    export(store, path := tmp_path / "have.xml", HandoutRequest())
    return path


def test_a_round_trip_keeps_all_that_have_can_say(store, written, tmp_path):
    with Store(tmp_path / "other.honbu") as other:
        first, again = import_file(other, written), import_file(other, written)
        assert (first.added + first.unlocated, first.rejected, again.unchanged) == (40, 0, 40)
        assert essence(other) == essence(store)


@pytest.mark.corpus
def test_the_output_fits_the_oasis_schema(corpus, written, drill, tmp_path):
    """The two schemas that it imports are not in the corpus, so these let anything through."""
    anything = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:oasis:names:tc:{}"><complexType name="{}"><sequence><any processContents="skip" maxOccurs="unbounded"/></sequence></complexType></schema>'
    (tmp_path / "xPIL.xsd").write_text(anything.format("ciq:xpil:3", "OrganisationDetailsType"))
    (tmp_path / "geo-oasis.xsd").write_text(
        anything.format("emergency:EDXL:HAVE:1.0:geo-oasis", "WhereType")
    )
    (copy := tmp_path / "have.xsd").write_bytes((corpus / "edxl_have/edxl-have.xsd").read_bytes())
    schema = etree.XMLSchema(etree.parse(copy))
    export(drill, of_drill := tmp_path / "drill.xml", HandoutRequest())
    for document in (written, of_drill):
        schema.assertValid(etree.parse(document))


@pytest.mark.corpus
def test_the_field_sample_in_its_envelope(corpus, store):
    sample = corpus / "edxl_have/EDXL-HAVE1.xml"
    with pytest.raises(FileError, match="marked as a drill or a test"):
        import_file(store, sample)
    result = import_file(store, sample, ImportOptions(allow_drill=True))
    one, two = sorted(picture(store).subjects("hospital"), key=lambda hospital: hospital.name)
    assert (result.added, one.geometry, two.name) == (2, Point(-71.92, 45.256), "Hospital 2")
    assert one.observed == times.parse_iso("2010-11-11T14:59:12.390-05:00")
    assert (one.state.key, two.state.key) == ("not-reported", "not-reported")
    assert one.values["note"] == "distributionStatus: Test"


@pytest.mark.parametrize(
    ("path", "text", "state"),
    [
        ("HospitalFacilityStatus/FacilityStatus", "normal", "operating"),
        ("HospitalFacilityStatus/FacilityStatus", "Evacuating", "needs-support"),
        ("HospitalFacilityStatus/FacilityStatus", "Flooded", None),
        ("HospitalFacilityStatus/ClinicalStatus", "Full", "needs-support"),
        ("HospitalResourcesStatus/FacilityOperations", "Insufficient", "needs-support"),
        ("EmergencyDepartmentStatus/EMSTraffic/EMSTrafficStatus", "Normal", "operating"),
        ("ServiceCoverageStatus/Dialysis", "1", None),
    ],
)
def test_only_a_word_that_says_so_makes_a_hospital_fine(path, text, state):
    facility = read(nested(path, text))
    assert facility.features[1].values.get("status") == state
    assert facility.features[1].values["observedAt"] == at("09:30")
    assert bool(facility.cautions) == (text == "Flooded")


def test_beds_by_ward_are_kept_but_are_no_capacity_and_a_bad_count_is_unknown():
    beds = nested(
        "HospitalBedCapacityStatus/BedCapacity",
        "<BedType>Burn</BedType>" + nested("Capacity/AvailableCount", "4"),
    )
    red = nested(
        "EmergencyDepartmentStatus/EMSCapacity/TriageCode",
        "<TriageCodeValue>Red</TriageCodeValue><TriageCountQuantity>-1</TriageCountQuantity>",
    )
    facility = read(red + beds)
    values = facility.features[1].values
    assert facility.cautions == ("EMSCapacity “-1” cannot be read",)
    assert not [path for path in values if path.startswith("detail/")]
    assert (values["sourceColumn/heading"][1], values["sourceColumn/value"][1]) == (
        "HospitalBedCapacityStatus BedCapacity Burn AvailableCount",
        "4",
    )


@pytest.mark.parametrize(
    ("pos", "point"),
    [("35.5 139.5", Point(139.5, 35.5)), ("139.5 35.5", Point(139.5, 35.5)), ("0 0", None), ("north", None), ("", None)],
)  # fmt: skip
def test_positions(pos, point):
    facility = read(where=nested("OrganizationGeoLocation/gml:Point/gml:pos", pos))
    assert facility.features[0].values.get("place/geometry") == point


def test_a_silent_hospital_does_not_hide_what_it_told_us(store, tmp_path):
    put(store, hospital("A"), status("A", "needs-support", "09:00"))
    (path := tmp_path / "in.xml").write_bytes(
        document("").replace(b"<xnl:OrganisationName>", b'<xnl:OrganisationName xnl:ID="A">')
    )
    import_file(store, path)
    assert [hospital.state.key for hospital in picture(store).subjects("hospital")] == [
        "needs-support"
    ]


def test_what_cannot_be_read_or_written_says_why(store, tmp_path):
    assert read(name="").problem == "it has neither a name nor an ID"
    newer = safe_xml.parse(b'<HAVE xmlns="urn:oasis:names:tc:emergency:edxl:have:2.0"/>')
    assert is_have(newer)
    with pytest.raises(HonbuError, match=r"not version 1\.0"):
        facilities_in(newer)
    with pytest.raises(HonbuError, match="no hospitals"):
        export(store, tmp_path / "out.xml", HandoutRequest())


def test_beds_that_were_counted_earlier_do_not_leave_as_fresh(store, tmp_path):
    said = status("A", "operating", "11:00", acceptable_severe=5, observedAt=at("02:00"))
    put(store, hospital("A"), said)
    export(store, path := tmp_path / "have.xml", HandoutRequest())
    with Store(tmp_path / "other.honbu") as other:
        import_file(other, path)
        (theirs,) = picture(other).subjects("hospital")
    assert (theirs.observed, theirs.values["detail/observedAt"]) == (at("11:00"), at("02:00"))
    assert "urgent/other" not in theirs.values


def test_an_exercise_is_not_taken_in_without_a_warning(drill, tmp_path):
    export(drill, path := tmp_path / "drill.xml", HandoutRequest())
    enveloped = b"<DE><distributionStatus>Exercise</distributionStatus>%s</DE>" % document("")
    for content in (path.read_bytes(), enveloped):
        assert "test or an exercise" in facilities_in(safe_xml.parse(content))[0].doubt


def test_every_problem_survives_a_round_trip(store, tmp_path):
    for number, (path, sign, _problem) in enumerate(_SIGNS):
        said = {"hospitalId": str(number), "status": "needs-support", path: sign}
        put(store, hospital(str(number)), compose("hospital-status", said))
    export(store, path := tmp_path / "have.xml", HandoutRequest())
    with Store(tmp_path / "other.honbu") as other:
        import_file(other, path)
        theirs = sorted(picture(other).subjects("hospital"), key=lambda hospital: int(hospital.id))
    assert list(map(problems_of, theirs)) == [[problem] for _path, _sign, problem in _SIGNS]
    assert not [hospital for hospital in theirs if "urgent/other" in hospital.values]


@pytest.mark.parametrize("word", ["Lockdown", "Quarantine"])
def test_a_hospital_that_is_sealed_off_takes_nobody(word):
    said = nested("FacilityStatus", "Normal") + nested("SecurityStatus", word)
    count = nested("TriageCodeValue", "Red") + nested("TriageCountQuantity", "5")
    beds = nested("EmergencyDepartmentStatus", nested("EMSCapacity", nested("TriageCode", count)))
    assert read(beds).features[1].values["detail/acceptable/severe"] == 5
    values = read(beds + nested("HospitalFacilityStatus", said)).features[1].values
    assert (values["detail/outpatients"], values.get("detail/acceptable/severe")) == (
        "closed",
        None,
    )
    assert values["urgent/other"] == f"SecurityStatus: {word}"


def test_normal_traffic_does_not_outweigh_a_facility_status_that_cannot_be_read():
    traffic = nested("EmergencyDepartmentStatus/EMSTraffic/EMSTrafficStatus", "Normal")
    facility = read(traffic + nested("HospitalFacilityStatus/FacilityStatus", "Evacuated"))
    values = facility.features[1].values
    assert (values.get("status"), values["urgent/other"]) == (None, "FacilityStatus: Evacuated")
