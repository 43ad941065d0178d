import contextlib
import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import StoreOption, open_store, print_json, say
from console.errors import naming_file
from console.files import write_whole
from console.i18n import _

if TYPE_CHECKING:
    from console.operations.safety.replica import StoreReplica

app = typer.Typer(
    help="Safety records: pack them, search them, and exchange them between shelters.",
    no_args_is_help=True,
)

_PASSPHRASE_VARIABLE = "HONBU_ROSTER_PASSPHRASE"
_MOST_PROBLEMS, _SECONDS_BETWEEN_NEWS = 20, 2


class Codec(StrEnum):
    """The encodings in which a roster can be packed."""

    default = "default"
    paper = "paper"


Out = Annotated[Path, typer.Argument(metavar="OUT")]
AskOption = Annotated[
    bool,
    typer.Option("--ask-passphrase", help=f"Type it now, instead of in {_PASSPHRASE_VARIABLE}."),
]


@app.command()
def pack(
    table: Annotated[Path, typer.Argument(metavar="IN.csv")],
    out: Out,
    codec: Annotated[
        Codec, typer.Option(help="`paper` holds five plain columns only.")
    ] = Codec.default,
) -> None:
    """Pack a table of people for a slow link or a small device."""
    from console.operations.safety import files
    from console.roster import frames, paper

    roster = files.read_table(table)
    with naming_file(table):
        packed = frames.pack(roster.people, codec)
    write_whole(out, packed)
    for caution in (*roster.cautions, *paper.losses(roster.people if codec is Codec.paper else [])):
        say(caution)
    bits = 8 * len(packed) / max(len(roster.people), 1)
    message = _("{count:,} people in {size:,} bytes: {bits:.1f} bits each")
    say(message.format(count=len(roster.people), size=len(packed), bits=bits))
    _end(table, roster.problems)


@app.command()
def unpack(
    packed: Annotated[Path, typer.Argument(metavar="IN")],
    out: Annotated[Path, typer.Argument(metavar="OUT.csv", help="Or OUT.xlsx, for Excel.")],
) -> None:
    """Unpack a roster. If frames are damaged, it writes everyone else and exits with 2."""
    from console.exports import rosters
    from console.operations.safety import files

    roster = files.read_packed(packed)
    rosters.write_table(out, roster.people)
    say(_("{count:,} people").format(count=len(roster.people)))
    _end(packed, roster.problems)


@app.command()
def take(
    file: Annotated[Path, typer.Argument(help="A table, or a packed roster.")],
    shelter: Annotated[str, typer.Option(metavar="NAME", help="For rows that name none.")] = "",
    store: StoreOption = None,
) -> None:
    """Add a roster's people to the store. Those already there are not added again."""
    from console.operations.safety import files

    with _holder(store, file.name, create=True) as holder:
        taken = files.take_file(holder, file, shelter)
    say("\n".join([*taken.cautions, taken.summary()]))
    _end(file, taken.problems)


@app.command()
def held(out: Out, store: StoreOption = None) -> None:
    """Write a list of the records held, with no names in it, for another shelter to answer."""
    from console.exports import rosters

    with _holder(store) as holder:
        say(_("{count:,} record(s)").format(count=rosters.save_listing(holder, out)))


@app.command()
def give(
    out: Out,
    missing_from: Annotated[
        Path | None, typer.Option(metavar="LIST", help="Only those that this list lacks.")
    ] = None,
    store: StoreOption = None,
) -> None:
    """Write the store's records as a packed roster, for another shelter to take."""
    from console.exports import rosters

    with _holder(store) as holder:
        say(_("{count:,} record(s)").format(count=rosters.save_records(holder, out, missing_from)))


@app.command()
def find(
    text: Annotated[list[str], typer.Argument(help="A name, birth date, postal code or block.")],
    store: StoreOption = None,
) -> None:
    """Print the people who fit, best first, as JSON."""
    from console.layers.kinds.safety import SafetyLayer
    from console.layers.records import record
    from console.operations.safety.register import SafetyRegister

    with open_store(store) as opened:
        found = SafetyRegister(opened).find(" ".join(text))
    people = [
        {
            "fit": person.fit.name.lower(),
            "confidential": person.is_confidential,
            "records": [record(SafetyLayer(), one) for one in person.records],
        }
        for person in found.first
    ]
    print_json({"total": found.total, "people": people})


@app.command()
def listen(
    host: Annotated[str, typer.Option(help="Any but loopback needs a passphrase.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 5055,
    ask: AskOption = False,
    store: StoreOption = None,
) -> None:
    """Wait for other shelters to call, until interrupted."""
    from console.roster.listener import RosterListener

    passphrase, stop = _passphrase(ask), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_frame: stop.set())
    with (
        _holder(store, create=True) as holder,
        RosterListener(holder, (host, port), passphrase) as waiting,
    ):
        said = ""
        while not stop.wait(0.2 if said else 0):  # on Windows an endless wait would not see Ctrl+C
            if said != (said := waiting.summary()):
                say(said)


@app.command()
def exchange(
    address: Annotated[str, typer.Argument(metavar="HOST[:PORT]", help="A shelter that listens.")],
    patience: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long to keep calling a dead link.")
    ] = 600,
    ask: AskOption = False,
    store: StoreOption = None,
) -> None:
    """Fetch the records that this store lacks, and send those that the other lacks."""
    from console.roster.channel import address_in
    from console.roster.exchange import ExchangeProgress, RosterExchange

    next_news = 0.0

    def report(progress: ExchangeProgress) -> None:
        nonlocal next_news
        if time.monotonic() > next_news:
            next_news = time.monotonic() + _SECONDS_BETWEEN_NEWS
            say(progress.summary())

    where, passphrase = address_in(address), _passphrase(ask)
    with _holder(store, create=True) as holder:
        result = RosterExchange(holder, where, passphrase, patience=patience, report=report).run()
    print_json({"received": result.received, "sent": result.sent, "drops": result.drops})


@contextlib.contextmanager
def _holder(
    store: str | None, author: str = "", *, create: bool = False
) -> Iterator["StoreReplica"]:
    from console.operations.safety.replica import EXCHANGE, StoreReplica

    with open_store(store, create=create) as opened:
        yield StoreReplica(opened, author or EXCHANGE)


def _passphrase(ask: bool) -> str:
    """Return the passphrase, from a prompt or the environment.

    It is never an argument, which other users of the computer could read.
    """
    if ask:
        return str(typer.prompt(_("Passphrase"), hide_input=True, err=True))
    return os.environ.get(_PASSPHRASE_VARIABLE, "")


def _end(path: Path, problems: Sequence[str]) -> None:
    """Print the problems that left people out, and exit with 2 if there were any."""
    for problem in problems[:_MOST_PROBLEMS]:
        say(f"honbu: {path}: {problem}")
    if len(problems) > _MOST_PROBLEMS:
        say(_("and {count:,} more").format(count=len(problems) - _MOST_PROBLEMS))
    if problems:
        raise typer.Exit(2)
