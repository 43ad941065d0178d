"""Opens the window."""

import gc


def open_window(store: str | None, profile: str | None = None) -> None:
    """Run the window on a store or a profile, until staff close it."""
    from console.ui.kit.preflight import require_qt

    require_qt(display=True)
    gc.disable()  # imports make no garbage, and the window has a collector of its own
    from console.ui.shell.application import run_console

    run_console(store, profile)
