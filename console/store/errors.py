"""Why a store cannot be used. It is never the fault of the report that was being written."""

from console.errors import HonbuError
from console.i18n import N_, _

NOT_A_STORE = N_("it is not a Honbu store")
DISK_FULL = N_("the disk is full")


class StoreError(HonbuError):
    def __init__(self, location: object, cause: object) -> None:
        super().__init__(
            _("The store {path} cannot be used: {cause}").format(path=location, cause=cause)
        )


class StoreBusyError(StoreError):
    def __init__(self, location: object) -> None:
        cause = _(
            "a long write, such as a large import, or another program has it locked. "
            "Nothing was saved; try again when that has finished"
        )
        super().__init__(location, cause)


class DamagedStoreError(StoreError):
    """Only restoring a backup helps."""
