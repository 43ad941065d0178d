"""Choosing a printer."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QDialog, QWidget

from console.errors import HonbuError
from console.i18n import _


def choose_printer(
    parent: QWidget, then: Callable[[QPrinter], object], large_map: str = ""
) -> None:
    """Open the system's print dialog, and call `then` with the printer unless it is cancelled."""
    printer = _set_up(QPrinter(QPrinter.PrinterMode.HighResolution), large_map)
    dialog = QPrintDialog(printer, parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.finished.connect(lambda is_accepted: is_accepted and then(printer))
    QDialog.open(dialog)  # its own `open` wants a slot by name


def printer_named(name: str, large_map: str = "") -> QPrinter:
    """Return the printer with a name, or the system's own for "default"."""
    info = QPrinterInfo.defaultPrinter() if name == "default" else QPrinterInfo.printerInfo(name)
    if info.isNull():
        known = _(", ").join(QPrinterInfo.availablePrinterNames()) or "—"
        message = _("There is no printer “{name}”. Printers here: {known}")
        raise HonbuError(message.format(name=name, known=known))
    return _set_up(QPrinter(info, QPrinter.PrinterMode.HighResolution), large_map)


def _set_up(printer: QPrinter, large_map: str) -> QPrinter:
    printer.setPageSize(QPageSize(QPageSize.PageSizeId[large_map or "A4"]))
    if large_map:
        printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    return printer
