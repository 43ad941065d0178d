"""The user's choices, and the profiles, each of which has a store of its own."""

import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import ClassVar, Self

from console import paths
from console.errors import HonbuError
from console.files import write_own
from console.i18n import N_

NORMAL, DISASTER, DRILL = "normal", "disaster", "drill"
PROFILES = {NORMAL: N_("Normal times"), DISASTER: N_("Disaster"), DRILL: N_("Drill")}

log = logging.getLogger(__name__)


@dataclass
class Remembered:
    """Base class for choices kept as JSON in the user's folder.

    Every field has a default of a JSON type.
    """

    file_name: ClassVar[str]

    @classmethod
    def load(cls) -> Self:
        """Read the saved choices, using the default for any that is missing or unreadable."""
        path = paths.home() / cls.file_name
        try:
            stored = dict(json.loads(path.read_text(encoding="utf-8")))
        except FileNotFoundError:
            return cls()
        except (OSError, ValueError, TypeError) as error:
            log.warning("%s is unreadable, so the defaults apply: %s", path, error)
            return cls()
        defaults = asdict(cls())
        return cls(
            **{k: v for k, v in stored.items() if k in defaults and type(v) is type(defaults[k])}
        )

    def save(self) -> None:
        """Write the choices to disk.

        A failure is logged, and not raised.
        """
        try:
            write_own(paths.home() / self.file_name, json.dumps(asdict(self), indent=2).encode())
        except HonbuError as error:
            log.warning("%s", error)


@dataclass
class Settings(Remembered):
    """This console's preferences, which all profiles share."""

    file_name = "settings.json"

    profile: str = NORMAL
    language: str = ""  # empty follows the system
    theme: str = "light"
    operator: str = ""  # recorded with each decision
    slowdown: float = 1.5
    sound: bool = False
    acknowledged: list[str] = field(default_factory=list)  # alarms
    was_asked_for_area: bool = False
    workspace: str = ""
    window_geometry: str = ""
    window_docks: str = ""

    def __post_init__(self) -> None:
        self.slowdown = min(max(self.slowdown, 1.0), 10.0)
        if self.profile not in PROFILES:
            self.profile = Settings.profile


def profile_store(profile: str) -> Path:
    """Return the path of a profile's store."""
    return paths.home() / f"{profile}.honbu"
