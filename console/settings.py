"""The user's choices, and the profiles, each of which has a store of its own."""

import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path

from console import paths
from console.i18n import N_

DRILL = "drill"
PROFILES = {"normal": N_("Normal times"), "disaster": N_("Disaster"), DRILL: N_("Drill")}

log = logging.getLogger(__name__)


@dataclass
class Settings:
    profile: str = "normal"
    language: str = ""  # empty follows the system
    theme: str = "light"
    operator: str = ""  # recorded with each decision
    slowdown: float = 1.5
    sound: bool = False
    acknowledged: list[str] = field(default_factory=list)  # alarms
    window_geometry: str = ""
    window_docks: str = ""

    @classmethod
    def load(cls) -> "Settings":
        try:
            stored = dict(json.loads(_settings_file().read_text(encoding="utf-8")))
        except FileNotFoundError:
            return cls()
        except (OSError, ValueError, TypeError) as error:
            log.warning("%s is unreadable, so the defaults apply: %s", _settings_file(), error)
            return cls()
        defaults = asdict(cls())
        fitting = {
            k: v for k, v in stored.items() if k in defaults and type(v) is type(defaults[k])
        }
        settings = cls(**fitting)
        settings.slowdown = min(max(settings.slowdown, 1.0), 10.0)
        if settings.profile not in PROFILES:
            settings.profile = cls.profile
        return settings

    def save(self) -> None:
        draft = _settings_file().with_suffix(".tmp")
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(json.dumps(asdict(self), indent=2), encoding="utf-8")
            draft.replace(_settings_file())
        except OSError as error:
            log.warning("settings were not saved: %s", error)


def profile_store(profile: str) -> Path:
    return paths.home() / f"{profile}.honbu"


def _settings_file() -> Path:
    return paths.home() / "settings.json"
