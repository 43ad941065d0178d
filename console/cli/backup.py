from pathlib import Path
from typing import Annotated

import typer

from console.cli.common import EncryptOption, StoreOption, open_store, passphrase_for, say
from console.i18n import _


def run(
    out: Annotated[Path, typer.Argument(help="A file, or a folder for a file with a dated name.")],
    encrypt: EncryptOption = False,
    store: StoreOption = None,
) -> None:
    """Copy the store into one checked file. The store may be in use."""
    from console.store.backup import back_up

    with open_store(store, read_only=True) as opened:
        made = back_up(opened, out, passphrase=passphrase_for(out, encrypt=encrypt))
    say(_("Backed up to {path}").format(path=made))
