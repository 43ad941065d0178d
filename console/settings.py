"""The user's choices, and the profiles, each of which has a store of its own."""

import json
import logging
from dataclasses import asdict, dataclass, fields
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
        settings = cls(**{f.name: str(stored[f.name]) for f in fields(cls) if f.name in stored})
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
