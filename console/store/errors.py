"""Why a store cannot be used. It is never the fault of the report that was being written."""

from console.errors import HonbuError
from console.i18n import N_, _
from console.store.location import Location

NOT_A_STORE = N_("it is not a Honbu store")
DAMAGED = N_("the file is damaged")
DISK_FULL = N_("the disk is full")
BUSY = N_(
    "a long write, such as a large import, or another program has it locked. "
    "Nothing was saved; try again when that has finished"
)


class StoreError(HonbuError):
    """A failure to open, read or write a store, with its location and cause."""

    def __init__(self, location: Location, cause: object) -> None:
        super().__init__(
            _("The store {path} cannot be used: {cause}").format(path=location, cause=cause)
        )
        self.location, self.cause = location, cause


class StoreBusyError(StoreError):
    """A store that another writer has locked; trying again later helps."""


class DamagedStoreError(StoreError):
    """A damaged store file; only restoring a backup helps."""
