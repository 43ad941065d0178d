"""The form for a municipality's own Form 4."""

from collections.abc import Iterable, Mapping
from typing import Any

from console.geo.boundaries import city_of_ward
from console.i18n import _
from console.layers.municipality import region_named
from console.operations.totals import own_forms
from console.operations.totals.areas import code_of
from console.operations.totals.computing import subjects_in
from console.ui.forms.form import ReportForm


class MunicipalForm4Form(ReportForm):
    """The form for a Form 4 that has been received, which says so if it will not be counted."""

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield the usual cautions, and one for a ward's form or one that a higher number outranks."""
        yield from super().cautions(changes)
        values, picture = self.known(), self.session.picture
        given = values.get("municipality", "")
        if not (picture and (region := region_named(given, picture.moment.boundaries))):
            return
        code = city_of_ward(region.code) or region.code
        if own_forms.covers_only_a_ward(given, code):
            yield _("A ward's form is not counted. Enter the whole city's, or single reports.")
            return
        time = values.get("observedAt") or self.session.store.now()
        for form in subjects_in(picture)("form4"):
            is_other = not self.subject or form.id != self.subject.id
            is_rival = is_other and code_of(form, picture.moment) == code
            if is_rival and own_forms.is_delayed(values, time, form):
                text = _(
                    "{form} is already recorded, and counts instead of this one. "
                    "If its number is wrong, withdraw it."
                )
                yield text.format(form=form.name)
                return
