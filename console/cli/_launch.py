"""Opens the window."""


def open_window(store: str | None, profile: str | None = None) -> None:
    from console.ui.preflight import require_qt

    require_qt(display=True)
    from console.ui.application import run_console

    run_console(store, profile)
