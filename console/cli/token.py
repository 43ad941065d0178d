from typing import Annotated

import typer

from console.cli.common import (
    OrganisationOption,
    PersonalOption,
    StoreOption,
    open_store,
    print_json,
)

app = typer.Typer(help="The tokens that open a store's server.", no_args_is_help=True)


@app.command("add")
def add(
    name: Annotated[str, typer.Argument(help="The desk or office that will use it.")],
    write: Annotated[bool, typer.Option("--write", help="It may write as well as read.")] = False,
    personal: PersonalOption = False,
    organisation: OrganisationOption = "",
    report: Annotated[
        bool, typer.Option("--report", help="For phones: it may only report to the inbox.")
    ] = False,
    store: StoreOption = None,
) -> None:
    """Issue a token and print it. It cannot be shown again."""
    from console.server.access import Grant, Tokens

    grant = Grant(name.strip(), write, personal, organisation.strip(), report)
    with open_store(store, create=True) as opened:
        print(Tokens(opened).issue(grant))


@app.command("list")
def list_(store: StoreOption = None) -> None:
    """Print each token's name and grants as JSON."""
    from dataclasses import asdict

    from console.server.access import Tokens

    with open_store(store) as opened:
        print_json([asdict(grant) for grant in Tokens(opened).all()])


@app.command("remove")
def remove(name: str, store: StoreOption = None) -> None:
    """Revoke a token. Running servers refuse it at once."""
    from console.server.access import Tokens

    with open_store(store) as opened:
        Tokens(opened).revoke(name)
