from pathlib import Path
from typing import Annotated

import typer

from console import times
from console.cli.common import StoreOption, passphrase_for, say, store_location
from console.errors import HonbuError
from console.i18n import _


def run(
    backup: Annotated[
        Path | None, typer.Argument(help="Without it, the store's automatic backups are listed.")
    ] = None,
    store: StoreOption = None,
) -> None:
    """Put a backup in the store's place. What it replaces is kept."""
    from console.store.backup import backup_folder, restore
    from console.store.backup_names import backups_in

    location = store_location(store)
    if backup is None:
        if not (found := backups_in(folder := backup_folder(location))):
            raise HonbuError(_("There are no backups in {folder}.").format(folder=folder))
        for automatic in found:
            print(times.to_iso(automatic.made), automatic.path, sep="\t")
        return
    kept = restore(location, backup, passphrase=passphrase_for(backup))
    say(_("{path} was restored from {backup}.").format(path=location, backup=backup))
    if kept:
        say(_("What it held before is kept in {path}").format(path=kept))
