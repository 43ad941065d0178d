"""What margins gain and cost when every patient appears at once: python -m benchmarks.margins"""

from functools import partial
from statistics import mean

from console.dispatch.simulation import policies
from console.dispatch.simulation.incident import Incident
from console.dispatch.simulation.settings import Setting

SEED, RUNS = 7, 10
POLICIES = {
    "dkbfs": policies.dkbfs,
    "without margins": partial(policies.best, margins=False),
    "with margins": policies.best,
}


def main() -> None:
    """Print the mean number saved by each policy, as patients worsen more often."""
    for worsening in (0, 0.1, 0.2):
        setting = Setting(worsening=worsening, wave=20, patients=200)
        incidents = [Incident(setting, SEED, run) for run in range(RUNS)]
        for name, policy in POLICIES.items():
            saved = mean(incident.saved_by(policy) for incident in incidents)
            print(f"{worsening:.0%} worsening, {name}: {saved:.1f}")


if __name__ == "__main__":
    main()
