"""Hospitals: the register, joined with each one's EMIS status."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.hazard_zones import HAZARD_ZONES
from console.layers.kinds.hospital.register import merge_entries, register
from console.layers.kinds.hospital.stages import with_newest_stages
from console.layers.kinds.hospital_match import identities
from console.layers.layer import Layer, LoadContext, latest_by_subject
from console.layers.reserves import with_reserves
from console.layers.subject import GREEN, GREY, ORANGE, RED, Doubt, State, Subject
from console.store import Report

NEEDS_SUPPORT = State("needs-support", N_("Needs support"), RED, "triangle", "exclamation-thick", 4)
RUNNING_OUT = State("running-out", N_("Operating, running out"), ORANGE, "diamond", "timer-sand", 3)
NOT_REPORTED = State("not-reported", N_("Not reported"), GREY, "square", "help", 2)
OPERATING = State("operating", N_("Operating"), GREEN, "circle", "plus-thick", 1)
WORKING = (RUNNING_OUT, OPERATING)
"""The states of a hospital that says that it is operating."""
_BY_KEY = {state.key: state for state in (NEEDS_SUPPORT, OPERATING)}

# Each problem, and the values in either EMIS stage that report it.
_PROBLEMS: dict[str, dict[str, object]] = {
    N_("ward collapsed or at risk"): {"urgent/collapse": True, "detail/wardUnsafe": True},
    N_("emergency room unsafe"): {"detail/emergencyRoomUnsafe": True},
    N_("no mains power"): {"urgent/noPower": True, "detail/power": "out"},
    N_("on generator"): {"detail/power": "generator"},
    N_("no water"): {"urgent/noWater": True, "detail/water": "out"},
    N_("short of medical gas"): {"urgent/noMedicalGas": True, "detail/medicalGas": "out"},
    N_("short of medicines"): {"urgent/noSupplies": True, "detail/medicine": "out"},
    N_("no food"): {"detail/food": "out"},
    N_("many patients"): {"urgent/manyPatients": True},
    N_("short of staff"): {"urgent/staffShort": True},
}
_SIGNS = [(*sign, problem) for problem, signs in _PROBLEMS.items() for sign in signs.items()]
_OUT, _NORMAL = {"out": N_("none left")}, {"normal": N_("normal")}
_STOCK = {**_OUT, "on-stock": N_("on stock"), **_NORMAL}
_ABLE = {True: N_("not possible"), False: N_("possible")}

_STATUS_FIELDS = (
    Field("problems", N_("Problems"), column=True),
    Field("detail/acceptable/severe", N_("Can take: severe"), column=True, plotted=True),
    Field("detail/acceptable/moderate", N_("Can take: moderate"), column=True, plotted=True),
    Field("detail/acceptable/ventilator", N_("Can take: ventilated")),
    Field("detail/acceptable/oxygen", N_("Can take: on oxygen")),
    Field("detail/acceptable/dialysis", N_("Can take: on dialysis")),
    Field("detail/acceptable/stretcher", N_("Can take: stretcher")),
    Field("detail/acceptable/escorted", N_("Can take: escorted")),
    Field("detail/toSend/severe", N_("To send: severe"), column=True, plotted=True),
    Field("detail/toSend/moderate", N_("To send: moderate")),
    Field("detail/toSend/ventilator", N_("To send: ventilated")),
    Field("detail/toSend/oxygen", N_("To send: on oxygen")),
    Field("detail/toSend/dialysis", N_("To send: on dialysis")),
    Field("detail/toSend/stretcher", N_("To send: stretcher")),
    Field("detail/toSend/escorted", N_("To send: escorted")),
    Field("detail/noSurgery", N_("Surgery"), words=_ABLE),
    Field("detail/noDialysis", N_("Dialysis"), words=_ABLE),
    Field(
        "detail/power",
        N_("Power"),
        words={"out": N_("cut off"), "generator": N_("on generator"), **_NORMAL},
    ),
    Field(
        "detail/water",
        N_("Water"),
        words={**_OUT, "stored": N_("stored or trucked"), "well": N_("from a well"), **_NORMAL},
    ),
    Field(
        "detail/medicalGas",
        N_("Medical gas"),
        words={
            **_OUT,
            "no-supply-expected": N_("no supply expected"),
            "supply-expected": N_("supply expected"),
        },
    ),
    Field("detail/food", N_("Food"), words=_STOCK),
    Field("detail/medicine", N_("Medicines"), words=_STOCK),
    Field(
        "detail/outpatients",
        N_("Outpatients"),
        words={
            "closed": N_("not accepted"),
            "emergencies-only": N_("emergencies only"),
            "open": N_("accepted"),
        },
    ),
    Field("detail/workingBeds", N_("Working beds")),
    Field("detail/admitted/severe", N_("Admitted: severe")),
    Field("detail/admitted/moderate", N_("Admitted: moderate")),
    Field("detail/inpatients/severe", N_("Inpatients: severe")),
    Field("detail/inpatients/moderate", N_("Inpatients: moderate")),
    Field("detail/doctors", N_("Doctors on duty")),
    Field("detail/nurses", N_("Nurses on duty")),
    Field("detail/observedAt", N_("Details as of")),
    Field("urgent/other", N_("Urgent remarks")),
    Field("detail/other", N_("Other remarks")),
    Field("urgent/telephone", N_("Emergency telephone")),
    Field("urgent/email", N_("Emergency e-mail")),
    Field("dispatchStatus", N_("Team dispatch")),
    Field("teams", N_("Teams")),
    Field("medicalRegion", N_("Medical region")),
    Field("headquarters", N_("Headquarters")),
    Field("note", N_("Note")),
)


def problems_of(subject: Subject) -> list[str]:
    """Return the problems that a hospital reports, untranslated for comparison."""
    get = subject.values.get
    return list(dict.fromkeys([problem for path, value, problem in _SIGNS if get(path) == value]))


class HospitalStatusLayer(Layer):
    """Hospitals' EMIS status reports, without the register."""

    kind = "hospital-status"
    title = N_("Hospital status")
    states: tuple[State, ...] = (NEEDS_SUPPORT, NOT_REPORTED, OPERATING)
    fields: tuple[Field, ...] = _STATUS_FIELDS
    stale_after: timedelta = timedelta(hours=6)
    only_ages = True
    no_report_state = NOT_REPORTED
    listed = False
    conflict_ignored_fields = frozenset(
        {"name", "enteredAt", "dispatchStatus", "teams", "headquarters"}
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the reported status, or not reported."""
        return _BY_KEY.get(report.values.get("status", ""), NOT_REPORTED)

    def build_subject(self, reports: Sequence[Report], moment: LoadContext) -> Subject:
        """Build the subject from uncorrected entries, and list its problems."""
        return _with_problems(super().build_subject(_without_corrected(reports), moment))

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the statuses, with each stage taken from the report that observed it last."""
        statuses = super().load(moment)
        latest = [status.reports[0] for status in statuses if status.state is not NOT_REPORTED]
        merged = with_newest_stages(moment.store, latest, self.stale_after)
        return [
            _with_problems(status.with_values(merged[status.id])) if status.id in merged else status
            for status in statuses
        ]


def _with_problems(status: Subject) -> Subject:
    problems = _(", ").join(map(_, problems_of(status)))
    if status.state is NOT_REPORTED or (status.state is NEEDS_SUPPORT and not problems):
        return status
    return status.with_values({**status.values, "problems": problems or _("none reported")})


def _without_corrected(reports: Sequence[Report]) -> Sequence[Report]:
    """Drop entries that a later entry for the same observation corrects."""
    if len(reports) == 1:
        return reports
    entered = [report.values["enteredAt"] for report in reports if "enteredAt" in report.values]
    if len(entered) < len(reports) or len({report.observed for report in reports}) > 1:
        return reports
    return [report for report in reports if report.values["enteredAt"] == max(entered)]


class HospitalLayer(HospitalStatusLayer):
    """Hospitals, each joined from its register entries, its status and its reserves."""

    kind = "hospital"
    title = N_("Hospitals")
    states = (NEEDS_SUPPORT, RUNNING_OUT, NOT_REPORTED, OPERATING)
    listed = True
    symbol_scale = 1.0
    fields = (
        *_STATUS_FIELDS,
        HAZARD_ZONES,
        Field("place/address", N_("Address"), column=True, key="address"),
        Field("place/postalCode", N_("Postal code"), key="postalCode"),
        Field("place/telephone", N_("Telephone"), key="telephone"),
        Field("disasterBase", N_("Disaster base hospital")),
        Field("criticalCareCentre", N_("Critical care centre")),
        Field("radiationCare", N_("Radiation care")),
        Field("dmatDesignated", N_("DMAT hospital")),
        Field("beds", N_("Licensed beds")),
        Field("officialName", N_("Official name")),
        Field("nameKana", N_("Reading")),
        Field("nameEnglish", N_("English name")),
        Field("alsoListedAs", N_("Also listed as")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: reserves, matches, registers and statuses."""
        return "supplies", "hospital-match", "hospital", "hospital-status"

    def touched_by(self, changed: Mapping[str, set[str]], moment: LoadContext) -> set[str] | None:
        """Return every id of the hospitals that changed or are counting down, or None for all."""
        if changed.keys() - {"hospital-status", "supplies"}:
            return None
        known = identities(moment.store)
        counting = (report.subject for report in moment.store.latest("supplies"))
        names = chain(counting, *changed.values())
        return {alias for name in names for alias in known.ids_of(name)}

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return one subject for each hospital, however many ids it has."""
        latest, is_whole = (
            latest_by_subject(moment, "hospital"),
            moment.is_live and moment.only is None,
        )
        known = identities(moment.store, list(chain(*latest.values())) if is_whole else None)
        entries = register(latest, moment, NOT_REPORTED)
        statuses = {status.id: status for status in super().load(moment)}
        hospitals = []
        for ids in dict.fromkeys(map(known.ids_of, entries | statuses)):
            entry = merge_entries([entries[alias] for alias in ids if alias in entries])
            status = _one_status([statuses[alias] for alias in ids if alias in statuses])
            hospital = _joined(entry, status)
            hospitals.append(hospital if hospital.id == ids[0] else replace(hospital, id=ids[0]))
        return with_reserves(hospitals, moment, OPERATING, RUNNING_OUT)

    def history(self, moment: LoadContext, subject: Subject) -> list[Subject]:
        """Return the hospital's status reports under all of its ids, oldest first."""
        past = [
            replace(version, id=subject.id, name=subject.name, geometry=subject.geometry)
            for name in identities(moment.store).ids_of(subject.id)
            for version in Layer.history(self, moment, replace(subject, id=name))
        ]
        return sorted(past, key=_observed)


def _observed(subject: Subject) -> float:
    return subject.observed.timestamp() if subject.observed else -math.inf


def _one_status(statuses: list[Subject]) -> Subject | None:
    """Return the latest of one hospital's statuses under several ids.

    A recent call for help under another id stays visible, as a conflict.
    """
    if len(statuses) < 2:
        return statuses[0] if statuses else None
    spoken = [status for status in statuses if status.state is not NOT_REPORTED] or statuses
    latest = max(spoken, key=lambda status: (_observed(status), status.state.severity))
    is_worse = (
        status.state.severity > latest.state.severity for status in spoken if not status.is_old
    )
    if any(is_worse) and not latest.is_disputed:
        return replace(latest, doubts=(*latest.doubts, Doubt.CONFLICT))
    return latest


def _joined(entry: Subject | None, status: Subject | None) -> Subject:
    if entry is None:
        assert status
        return status  # reporting, but in no register: unlocated
    if status is None:
        return replace(entry, observed=None) if entry.observed else entry
    return Subject(
        kind=status.kind,
        id=status.id,
        name=entry.name,
        state=status.state,
        geometry=entry.geometry,
        observed=status.observed,
        values={**entry.values, **status.values},
        reports=status.reports + entry.reports,
        doubts=status.doubts + entry.doubts,
    )
