"""Starts Qt, and swaps the window when the profile, language or theme changes."""

import signal

from PySide6.QtCore import QLibraryInfo, QObject, Qt, QTimer, QTranslator, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QProgressDialog

from console import i18n, logs
from console.errors import HonbuError
from console.i18n import _
from console.server.manager import ServerManager
from console.settings import DRILL, Settings, profile_store
from console.store import Store
from console.store.errors import DamagedStoreError
from console.ui.kit import fitting, jobs
from console.ui.kit.garbage import collector
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.startup import qt_application
from console.ui.kit.widgets import icon, tell
from console.ui.shell import excepthook
from console.ui.shell.window import MainWindow


class Console(QObject):
    """The owner of the open store and of the window that shows it."""

    error_occurred = Signal(str)  # by an unexpected error, on any thread

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.window: MainWindow | None = None
        self.hosting = ServerManager()
        self._profile: str | None = None
        self._translator = QTranslator(self)
        self._job = Job(self)
        self._job.done.connect(lambda result: self._on_opened(*result))
        self._job.failed.connect(lambda cause: tell(self.window, cause))
        # Queued even on the UI thread, where the error may have come from painting.
        self.error_occurred.connect(self._on_unexpected_error, Qt.ConnectionType.QueuedConnection)

    def show(self, store: Store, profile: str | None) -> None:
        """Open a new window on a store, in place of the current window."""
        old = self.window
        if profile and profile != DRILL:  # a real morning must not open on the drill
            self.settings.profile = profile  # now, so that a power cut comes back to the disaster
        if old:
            old.remember()
            old.closed.disconnect()
            jobs.cancel_all()
        self.hosting.note_shown(store)
        self._apply_language_and_theme()
        self._profile = profile
        self.window = window = MainWindow(Session(store, self.settings), profile, self.hosting)
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.profile_requested.connect(self.switch_to)
        window.restyle_requested.connect(
            lambda: self.show(store, profile), Qt.ConnectionType.QueuedConnection
        )
        window.store_replaced.connect(
            lambda new: self.show(new, profile), Qt.ConnectionType.QueuedConnection
        )
        window.store_opened.connect(self.show, Qt.ConnectionType.QueuedConnection)
        window.closed.connect(self._on_closed)
        window.show_remembered()
        if old:
            if old.session.store is store:
                window.take_over_from(old)
            old.close()
            if old.session.store is not store and not self.hosting.server_of(old.session.store):
                old.session.store.close()
            collector().collect_all_soon()
        window.session.start()

    def switch_to(self, profile: str) -> None:
        """Open another profile's store in the background, and then show it.

        The current window stays until that store has opened.
        """
        if profile == self._profile or self._job.is_busy:
            return
        waiting = QProgressDialog(_("Opening…"), "", 0, 0, self.window, minimumDuration=0)
        waiting.setCancelButton(None)
        waiting.open()
        for ended in (self._job.done, self._job.failed):
            ended.connect(waiting.deleteLater)
        served = self.hosting.servers.get(str(profile_store(profile)))

        def open_store() -> tuple[Store | DamagedStoreError, str]:
            try:
                return served.store if served else open_profile(profile), profile
            except DamagedStoreError as error:
                return error, profile

        self._job.submit(open_store)

    def _on_opened(self, opened: Store | DamagedStoreError, profile: str) -> None:
        if isinstance(opened, Store):
            self.show(opened, profile)
            return
        from console.ui.features.backups.dialog import rescue_dialog

        dialog = rescue_dialog(self.window, opened)
        dialog.restored.connect(
            lambda store: QTimer.singleShot(0, lambda: self.show(store, profile))
        )
        dialog.open()

    def _apply_language_and_theme(self) -> None:
        i18n.set_language(self.settings.language or i18n.system_language())
        application = qt_application(self.settings.theme)
        application.setWindowIcon(icon("map-marker-radius", "#1c62b9"))
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        application.removeTranslator(self._translator)
        if self._translator.load(f"qtbase_{i18n.language()}", folder):  # Qt's own menus and buttons
            application.installTranslator(self._translator)

    def _on_unexpected_error(self, cause: str) -> None:
        if self.window:
            self.window.error_banner.report(cause)

    def _on_closed(self) -> None:
        assert self.window
        self.window.remember()
        self._job.cancel()
        jobs.cancel_all()
        self.hosting.close()
        self.window.session.store.close()
        self.window = None


def open_profile(profile: str) -> Store:
    """Open a profile's store, filling the drill's if it is empty."""
    store = Store(profile_store(profile), drill=profile == DRILL)
    try:
        if profile == DRILL:
            from console.drill import load_drill  # it brings in every importer

            load_drill(store)
    except BaseException:
        store.close()
        raise
    return store


def run_console(path: str | None, profile: str | None) -> None:
    """Run the window, with logging, on the store at `path` or else on a profile's."""
    with logs.logging_to(excepthook.log_path()):
        _run(path, profile)


def _run(path: str | None, profile: str | None) -> None:
    settings = Settings.load()
    application = qt_application(settings.theme)
    profile = None if path else profile or settings.profile
    try:
        store = Store(path) if path else open_profile(profile or settings.profile)
    except HonbuError as error:
        if application.platformName() == "offscreen":  # nobody is there to answer
            raise
        store = _rescued(error)
    console = Console(settings)
    console.show(store, profile)
    application.focusWindowChanged.connect(_fit_the_active_window)
    for number in (signal.SIGINT, signal.SIGTERM):
        # Later, for Python runs a handler in the middle of whatever slot it is in.
        signal.signal(number, lambda *_frame: QTimer.singleShot(0, application.closeAllWindows))
    with excepthook.reporting_errors(console.error_occurred.emit):
        application.exec()
    jobs.settle()


def _fit_the_active_window() -> None:
    window = QApplication.activeWindow()
    if window is None or window.property("is_fitted"):  # after that, it is staff's to move
        return
    window.setProperty("is_fitted", True)
    fitting.fit(window, window.screen().availableGeometry())


def _rescued(error: HonbuError) -> Store:
    """Offer a backup in place of a damaged store, or else show the error and raise it."""
    from console.ui.features.backups.dialog import rescue

    if not isinstance(error, DamagedStoreError):
        tell(None, str(error), QMessageBox.Icon.Critical).exec()
    elif store := rescue(error):
        return store
    raise error
