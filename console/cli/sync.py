from pathlib import Path
from typing import Annotated

import typer

from console.cli.common import (
    EncryptOption,
    OrganisationOption,
    PersonalOption,
    ReceiveOnlyOption,
    StoreOption,
    TokenOption,
    open_store,
    passphrase_for,
    print_json,
    say,
)


def run(
    target: Annotated[
        str,
        typer.Argument(
            metavar="TARGET", help="http(s)://…/misp, misp://host:port, a store, or a link's name."
        ),
    ],
    token: TokenOption = "",
    personal: PersonalOption = False,
    organisation: OrganisationOption = "",
    receive_only: ReceiveOnlyOption = False,
    encrypt: EncryptOption = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the counts as JSON.")] = False,
    store: StoreOption = None,
) -> None:
    """Exchange reports both ways with a server, another console or a store file."""
    from console.sync.once import SyncTerms, sync_once

    passphrase = passphrase_for(Path(target), encrypt=encrypt)
    with open_store(store, create=True) as opened:
        outcome = sync_once(
            opened, target, SyncTerms(token, personal, organisation, not receive_only, passphrase)
        )
    say(outcome.summary)
    if as_json:
        counts = {"received": outcome.received, "sent": outcome.sent, "heldBack": outcome.held_back}
        print_json({**counts, "problems": outcome.problems})
    for problem in outcome.problems:
        say(f"honbu: {problem}")
    if outcome.problems:
        raise typer.Exit(2)
