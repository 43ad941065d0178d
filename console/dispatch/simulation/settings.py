"""The paper's four cases, of five settings each, and the incidents drawn from them."""

from dataclasses import dataclass, replace

import numpy as np

from console.dispatch.instance import Floats
from console.dispatch.problem import ROAD, Ambulance, Hospital, Patient, Problem, TravelTimes
from console.dispatch.survival import Curve
from console.i18n import N_

STATIONS = 10
HOSPITALS = 5
BEDS = 80
SHORTEST_DRIVE, LONGEST_DRIVE = 3, 31
RATES = (0.12, 0.10, 0.08, 0.06)
WAVE_MINUTES = 20


@dataclass(frozen=True)
class Setting:
    """The parameters from which an incident is drawn."""

    worsening: float = 0.10  # each patient's chance, every ten minutes
    shares: tuple[int, ...] = (25, 25, 25, 25)  # per cent of patients with each of RATES
    wave: int = 4  # new patients at each station, every twenty minutes
    ambulances: int = 30
    patients: int = 400


@dataclass(frozen=True)
class ExperimentCase:
    """One of the paper's experiments: five settings that vary one parameter."""

    varies: str
    settings: dict[str, Setting]  # by label


_USUAL = Setting()
_SHARES = ((100, 0, 0, 0), (50, 50, 0, 0), (25, 25, 25, 25), (0, 0, 50, 50), (0, 0, 0, 100))

CASES = {
    1: ExperimentCase(
        N_("Chance of sudden worsening"),
        {f"{n}%": replace(_USUAL, worsening=n / 100) for n in (0, 5, 10, 15, 20)},
    ),
    2: ExperimentCase(
        N_("Shares of a = 0.12, 0.10, 0.08, 0.06"),
        {"/".join(map(str, shares)): replace(_USUAL, shares=shares) for shares in _SHARES},
    ),
    3: ExperimentCase(
        N_("New patients at each station in 20 minutes"),
        {str(n): replace(_USUAL, wave=n) for n in (2, 4, 6, 8, 10)},
    ),
    4: ExperimentCase(
        N_("Ambulances"),
        {str(n): replace(_USUAL, wave=10, ambulances=n) for n in (10, 20, 30, 40, 50)},
    ),
}


def draw_problem(
    setting: Setting,
    random: np.random.Generator,
    stations: int = STATIONS,
    hospitals: int = HOSPITALS,
    beds: int = BEDS,
) -> Problem:
    """Return a whole random incident, including the patients who are yet to come."""
    drives = _draw_drives(random, stations, hospitals)
    minutes = {
        f"s{s}": {f"h{h}": m for h, m in enumerate(row)} for s, row in enumerate(drives.tolist())
    }
    ps0 = random.uniform(0.6, 0.8, setting.patients).tolist()
    in_hundred = np.repeat(RATES, setting.shares)
    rates = random.permutation(np.resize(in_hundred, setting.patients)).tolist()
    return Problem(
        stations=tuple(minutes),
        hospitals=tuple(Hospital(f"h{n}", beds) for n in range(hospitals)),
        ambulances=tuple(
            Ambulance(f"a{n}", f"h{n % hospitals}") for n in range(setting.ambulances)
        ),
        patients=tuple(
            Patient(
                f"p{n}",
                f"s{n % stations}",
                Curve(ps0[n], rates[n], since=n // (setting.wave * stations) * WAVE_MINUTES),
            )
            for n in range(setting.patients)
        ),
        travel={ROAD: TravelTimes.both_ways(minutes)},
    )


def _draw_drives(random: np.random.Generator, stations: int, hospitals: int) -> Floats:
    """Return minutes between places that fall at random in a square.

    The paper gives only the range of its drives.
    """
    offsets = random.random((stations, 1, 2)) - random.random((1, hospitals, 2))
    distances = np.linalg.norm(offsets, axis=2)
    span = distances.min(), distances.max()
    drives: Floats = np.interp(distances, span, (SHORTEST_DRIVE, LONGEST_DRIVE)).round()
    return drives
