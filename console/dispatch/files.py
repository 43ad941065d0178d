"""The JSON that `honbu plan` reads and writes."""

import contextlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from console.dispatch.fields import FieldError, require_minutes, require_whole
from console.dispatch.plan import Plan
from console.dispatch.problem import ROAD, Ambulance, Hospital, Patient, Pin, Problem, TravelTimes
from console.dispatch.survival import ALPHA, Curve
from console.errors import HonbuError
from console.i18n import _


class ProblemFileError(HonbuError):
    """A problem file that cannot be read.

    `field` is the path to the value at fault, or empty if the file as a whole is.
    """

    def __init__(self, path: Path, cause: str, field: str = "") -> None:
        super().__init__(": ".join(filter(None, (str(path), field, cause))))
        self.field = field


def read_problem(path: Path | str) -> Problem:
    """Read a problem file, raising `ProblemFileError` with the place of any fault."""
    path = Path(path)
    try:
        # Given bytes, json tells UTF-8, UTF-16 and UTF-32 apart, with or without a mark.
        return _problem(_Value(json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)))
    except OSError as error:
        raise ProblemFileError(path, error.strerror or str(error)) from error
    except UnicodeDecodeError as error:
        raise ProblemFileError(path, _("it is not text in UTF-8 or UTF-16")) from error
    except json.JSONDecodeError as error:
        cause = _("line {line}, column {column}: it is not valid JSON ({detail})")
        cause = cause.format(line=error.lineno, column=error.colno, detail=error.msg)
        raise ProblemFileError(path, cause) from error
    except FieldError as error:
        raise ProblemFileError(path, error.cause, error.field) from error


def plan_to_json(plan: Plan) -> dict[str, Any]:
    """Return the plan as the JSON object that `honbu plan` prints."""
    return {
        "saved": plan.saved,
        "bound": plan.bound,
        "trips": [dict(vars(trip)) for trip in plan.trips],
        "late": list(plan.late),
        "unassigned": list(plan.unassigned),
        "method": plan.method.value,
        "reasons": {name: why.value for name, why in {**plan.late, **plan.unassigned}.items()},
        "broken_pins": [
            {**vars(pin), "reason": why.value} for pin, why in plan.broken_pins.items()
        ],
    }


@dataclass(frozen=True)
class _Value:
    """A piece of the document and its path, so that every error can say where it is."""

    raw: object
    path: str = ""

    def __getitem__(self, key: str) -> "_Value":
        value = self.get(key)
        if value is None:
            raise FieldError(self._path_to(key), _("is missing"))
        return value

    def get(self, key: str) -> "_Value | None":
        raw = self._object().get(key)
        return None if raw is None else _Value(raw, self._path_to(key))

    def entries(self) -> dict[str, "_Value"]:
        return {key.strip(): _Value(raw, self._path_to(key)) for key, raw in self._object().items()}

    def elements(self) -> list["_Value"]:
        if not isinstance(self.raw, list):
            raise FieldError(self.path, _("must be a list, in [ ]"))
        return [_Value(raw, f"{self.path}[{index}]") for index, raw in enumerate(self.raw)]

    def name(self) -> str:
        if type(self.raw) not in (str, int) or not str(self.raw).strip():
            raise FieldError(self.path, _("must be a name, not {value}").format(value=self))
        return str(self.raw).strip()

    def number(self) -> float:
        if isinstance(self.raw, int | float | str) and not isinstance(self.raw, bool):
            with contextlib.suppress(ValueError, OverflowError):
                number = float(self.raw)
                return int(number) if number.is_integer() else number
        raise FieldError(self.path, _("must be a number, not {value}").format(value=self))

    def number_or(self, key: str, default: float) -> float:
        return value.number() if (value := self.get(key)) else default

    def name_or_none(self, key: str) -> str | None:
        return value.name() if (value := self.get(key)) else None

    @contextlib.contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Prefix this value's path to any `FieldError` that a constructor raises."""
        try:
            yield
        except FieldError as error:
            if error.field.startswith(self.path):
                raise
            raise FieldError(self._path_to(error.field), error.cause) from error

    def __str__(self) -> str:
        return json.dumps(self.raw, ensure_ascii=False)[:40]

    def _object(self) -> dict[str, object]:
        if not isinstance(self.raw, dict):
            raise FieldError(self.path, _("must be an object with named fields"))
        return self.raw

    def _path_to(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise FieldError(key, _("“{name}” is used twice").format(name=key))
        found[key] = value
    return found


def _problem(document: _Value) -> Problem:
    hospitals = tuple(map(_hospital, document["hospitals"].elements()))
    known = {hospital.id for hospital in hospitals}
    minutes = {
        station: _minutes(row, known) for station, row in document["minutes"].entries().items()
    }
    pins = document.get("pins")
    return Problem(
        stations=tuple(minutes),
        hospitals=hospitals,
        ambulances=tuple(map(_ambulance, document["ambulances"].elements())),
        patients=tuple(map(_patient, document["patients"].elements())),
        travel={ROAD: TravelTimes.both_ways(minutes)},
        pins=tuple(map(_pin, pins.elements())) if pins else (),
        loading=document.number_or("loading", 0),
        handover=document.number_or("handover", 0),
        alpha=document.number_or("alpha", ALPHA),
    )


def _minutes(row: _Value, hospitals: set[str]) -> dict[str, float]:
    minutes = {}
    for hospital, value in row.entries().items():
        if hospital not in hospitals:
            raise FieldError(value.path, _("“{name}” is unknown").format(name=hospital))
        if value.raw is not None and value.number() != math.inf:
            require_minutes(value.path, value.number(), 0)
            minutes[hospital] = value.number()
    return minutes


def _hospital(value: _Value) -> Hospital:
    capacity = value["capacity"]
    require_whole(capacity.path, capacity.number())
    return Hospital(value["id"].name(), int(capacity.number()))


def _ambulance(value: _Value) -> Ambulance:
    with value.locating_errors():
        return Ambulance(value["id"].name(), value["at"].name(), value.number_or("free", 0))


def _patient(value: _Value) -> Patient:
    with value.locating_errors():
        curve = Curve(value["ps0"].number(), value["a"].number(), value.number_or("since", 0))
    able = value.get("hospitals")
    hospitals = frozenset(hospital.name() for hospital in able.elements()) if able else None
    return Patient(value["id"].name(), value["station"].name(), curve, hospitals=hospitals)


def _pin(value: _Value) -> Pin:
    ambulance, hospital = value.name_or_none("ambulance"), value.name_or_none("hospital")
    return Pin(value["patient"].name(), ambulance, hospital)
