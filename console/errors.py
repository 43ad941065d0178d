"""The errors whose message is written for the user."""


class HonbuError(Exception):
    """Something that the user can put right. The message names the cause."""


class CancelledError(HonbuError):
    """The user stopped a long job, and it left nothing half done."""
