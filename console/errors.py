"""The errors whose message is written for the user."""


class HonbuError(Exception):
    """An error that the user can put right.

    Its message names the cause.
    """


class CancelledError(HonbuError):
    """Raised when the user stops a long job, which leaves nothing half done."""
