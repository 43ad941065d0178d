"""Care homes, whose residents may need supplies or to be moved, as a hospital's patients do."""

from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field, schema_fields
from console.layers.hazard_zones import HAZARD_ZONES
from console.layers.kinds import hospital
from console.layers.layer import Layer, LoadContext
from console.layers.reserves import with_reserves
from console.layers.subject import Doubt, State, Subject
from console.store import Report

NEEDS_SUPPORT = replace(hospital.NEEDS_SUPPORT, glyph="home-heart")
RUNNING_OUT = replace(hospital.RUNNING_OUT, glyph="home-heart")
NOT_REPORTED = replace(hospital.NOT_REPORTED, glyph="home-heart")
OPERATING = replace(hospital.OPERATING, glyph="home-heart")


class CareHomeLayer(Layer):
    """Care homes, by whether they need support."""

    kind = "care-home"
    title = N_("Care homes")
    states = (NEEDS_SUPPORT, RUNNING_OUT, NOT_REPORTED, OPERATING)
    no_report_state = NOT_REPORTED
    stale_after = timedelta(hours=24)
    symbol_scale = 0.85
    fields = (
        Field("problems", N_("Problems"), column=True),
        HAZARD_ZONES,
        *schema_fields(
            kind,
            columns="residents toSend/stretcher toSend/escorted acceptable/moderate",
            details="toSend/oxygen toSend/dialysis toSend/ventilator toSend/severe toSend/moderate"
            " acceptable/oxygen acceptable/dialysis service capacity place/address"
            " place/telephone note",
        ),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: reserves that run out change a home's state."""
        return "supplies", self.kind

    def state_of(self, report: Report, time: datetime) -> State:
        """Return needs-support if it says so, has a problem, or has residents to move out."""
        values = report.values
        has_trouble = any(
            values[path] for path in values if path.startswith(("urgent/", "toSend/"))
        )
        if has_trouble or values.get("status") == NEEDS_SUPPORT.key:
            return NEEDS_SUPPORT
        is_fine = values.get("status") == OPERATING.key or values.get("acceptable/moderate")
        return OPERATING if is_fine else NOT_REPORTED

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the homes, each with its problems, and placed by an earlier report if need be."""
        homes = [_with_problems(_placed(home, moment)) for home in super().load(moment)]
        return with_reserves(homes, moment, OPERATING, RUNNING_OUT)


def _placed(home: Subject, moment: LoadContext) -> Subject:
    """Give a home the name and place of an earlier report, if its latest has no position."""
    if home.geometry is not None:
        return home
    earlier = reversed(moment.store.history(home.kind, home.id))
    if not (entry := next((r for r in earlier if r.stands and r.geometry is not None), None)):
        return home
    known = {path: value for path, value in entry.values.items() if path.startswith("place/")}
    located = CareHomeLayer().build_subject([entry], moment)
    doubts = home.doubts + (Doubt.APPROXIMATE,) * located.is_approximate
    name = home.name if "name" in home.values else located.name
    return replace(
        home, name=name, geometry=entry.geometry, values=known | dict(home.values), doubts=doubts
    )


def _with_problems(home: Subject) -> Subject:
    problems = _(", ").join(map(_, hospital.problems_of(home)))
    return replace(home, values={**home.values, "problems": problems}) if problems else home
