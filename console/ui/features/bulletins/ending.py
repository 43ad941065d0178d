"""The dialog that ends a warning."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry import ending
from console.operations.entry.civil_protection import was_entered
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.session import Session

_MOST_LISTED = 8


def end_warning(parent: QWidget, session: Session, event: Subject) -> None:
    """Ask who ends this warning, after listing all that will end with it."""
    bulletins, mistake = ending.endable(event), QCheckBox(_("It was entered by mistake"))

    def prepare() -> Write:
        return partial(ending.end, session.store, bulletins, was_a_mistake=mistake.isChecked())

    lines = [str(event.values["headline"]), *_in_force(event)]
    if not was_entered(event):
        caution = _(
            "End it only after checking with its issuer that it was lifted. It ends on every"
            " linked console. The issuer's next bulletin takes over again."
        )
        lines += ["", caution]
    title = _("Lift a warning or alert")
    dialog = DecisionDialog(parent, session, title, "\n".join(lines), prepare)
    if was_entered(event):
        dialog.form.addRow(mistake)
    dialog.open()


def _in_force(event: Subject) -> list[str]:
    """Return a line for each kind of notice in force, the gravest first, with its areas counted."""
    areas: dict[str, list[str]] = {}
    for patch in event.patches:
        if patch.active:
            areas.setdefault(patch.detail or _(patch.state.label), []).append(patch.name)
    lines = [
        f"• {notice}: {names[0]}" + f" (+{len(names) - 1})" * (len(names) > 1)
        for notice, names in areas.items()
    ]
    more = [_("and {count:,} more").format(count=len(lines) - _MOST_LISTED)]
    return lines[:_MOST_LISTED] + more * (len(lines) > _MOST_LISTED)
