"""Options and output that the commands share. Data goes to standard output, messages to standard error."""

import json
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console import i18n, times
from console.errors import HonbuError
from console.i18n import _
from console.settings import DISASTER, DRILL, Settings, profile_store

if TYPE_CHECKING:
    from console.store import Store
    from console.store.location import Location

StoreOption = Annotated[
    str | None,
    typer.Option(
        "--store",
        metavar="STORE",
        help="A file or a postgresql:// URL. Default: the current profile's store.",
    ),
]
AtOption = Annotated[
    str | None,
    typer.Option(
        "--at", metavar="TIME", help="As of this ISO 8601 time (JST if it has no offset)."
    ),
]
ServerOption = Annotated[
    str | None,
    typer.Option(
        "--server", metavar="URL", help="Ask http(s)://…/misp or misp://host:port, not the store."
    ),
]
SlowdownOption = Annotated[
    float | None,
    typer.Option(
        min=1,
        max=10,
        help="How many times slower than usual roads are. Default: as set in the window.",
    ),
]
LanguageOption = Annotated[str | None, typer.Option(metavar="ja|en")]
TokenOption = Annotated[
    str,
    typer.Option(envvar="HONBU_TOKEN", metavar="TOKEN", help="The token that the server issued."),
]
EncryptOption = Annotated[
    bool,
    typer.Option(
        "--encrypt", help="Encrypt the file. The passphrase is HONBU_PASSPHRASE, or is asked for."
    ),
]
PersonalOption = Annotated[
    bool, typer.Option("--personal", help="Personal data too: patients and safety records.")
]
OrganisationOption = Annotated[
    str,
    typer.Option(metavar="NAME", help="Whose it is, for reports that list who may see them."),
]
ReceiveOnlyOption = Annotated[bool, typer.Option("--receive-only", help="Send nothing.")]


def store_location(given: str | None) -> "Location":
    """Return the location that --store names, or else the current profile's store."""
    from console.store.location import locate

    return profile_store(Settings.load().profile) if given is None else locate(given)


def open_store(given: str | None, *, create: bool = False, read_only: bool = False) -> "Store":
    """Open the store that --store names, or else the current profile's.

    Only commands that write pass `create`: a mistyped path must not read as an empty store.
    """
    from console.store import Store

    location = store_location(given)
    is_drill = location == profile_store(DRILL)
    store = Store(location, create=create, drill=is_drill, read_only=read_only)
    if store.is_new:
        say(_("Made a new, empty store: {path}").format(path=store.path))
    if location == profile_store(DISASTER):
        from console.operations.profiles.opening import try_to_bring_preparations

        if problem := try_to_bring_preparations(store):
            say(f"honbu: {problem}")
    return store


def passphrase_for(path: Path, *, encrypt: bool = False) -> str:
    """Return HONBU_PASSPHRASE, or else ask for one if the file is or will be encrypted.

    It is no option, since other users of the computer could read that.
    """
    from console import encryption

    if given := os.environ.get("HONBU_PASSPHRASE"):
        return given
    is_encrypted = encryption.is_encrypted(path)
    if not (encrypt or is_encrypted):
        return ""
    if not sys.stdin.isatty():
        message = _("{path} needs a passphrase: set HONBU_PASSPHRASE, or run this in a terminal")
        raise HonbuError(message.format(path=path))
    prompt = _("Passphrase")
    return str(
        typer.prompt(prompt, hide_input=True, confirmation_prompt=not is_encrypted, err=True)
    )


def parse_time(text: str | None, option: str = "--at") -> datetime | None:
    """Parse an ISO 8601 option, naming the option in the error."""
    try:
        return None if text is None else times.parse_iso(text)
    except ValueError:
        message = _("{option}: “{text}” is not a time such as 2024-01-01T16:10+09:00")
        raise HonbuError(message.format(option=option, text=text)) from None


def use_language(language: str | None) -> None:
    """Switch to the language that --language names, if it was given."""
    if language and language not in i18n.LANGUAGES:
        raise typer.BadParameter("ja or en", param_hint="--language")
    i18n.set_language(language or i18n.language())


def parse_bounds(text: str | None) -> tuple[float, float, float, float] | None:
    """Parse --bounds into west, south, east and north."""
    if not text:
        return None
    try:
        west, south, east, north = map(float, text.split(","))
        if -180 <= west < east <= 180 and -85 <= south < north <= 85:
            return west, south, east, north
    except ValueError:
        pass
    raise HonbuError(_("--bounds: “{text}” is not west,south,east,north").format(text=text))


def print_json(data: object) -> None:
    """Print JSON to standard output, indented if that is a terminal."""
    indent = 2 if sys.stdout.isatty() else None
    print(json.dumps(data, ensure_ascii=False, indent=indent, allow_nan=False))


def say(message: str) -> None:
    """Print a message to standard error."""
    print(message, file=sys.stderr, flush=True)


def pull_sources(sources: Mapping[str, Callable[[], Sequence[str]]]) -> None:
    """Pull from every source, print the problems that they return, and exit 2 if any did."""
    failed = False
    for name, pull in sources.items():
        try:
            problems = pull()
        except HonbuError as error:
            problems = [str(error)]
        for problem in problems:
            say(f"honbu: {name}: {problem}")
            failed = True
    if failed:
        raise typer.Exit(2)
