"""What the one-page brief says in words: what changed, and what needs deciding."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from console.exports.handout import Handout, is_network
from console.i18n import _
from console.layers.subject import State, Subject
from console.operations.alerts.alert import Alert, Urgency
from console.operations.totals import Total
from console.operations.totals.total import REPORTS

_NAMED = 3
# What a mayor asks about, in that order. The totals tell of the rest.
_NEWSWORTHY = ("evacuation-order", "alert-posture", "isolated-area", "road-regulation", "hospital")


def changes(handout: Handout) -> list[str]:
    """Return a line for the gravest totals that moved since the last brief, then for each sort of news.

    With no such lines it counts the other news, so that an empty list means there is none.
    """
    since = handout.totals.briefed_at if handout.totals else None
    moved = [
        _change_text(total)
        for total in handout.figures
        if total.change_text not in ("", "±0") and total.measure.is_grave
    ]
    lines = [_(", ").join(moved)] * bool(moved)
    views = {view.layer.kind: view for view in handout.views if not is_network(view.layer)}
    for view in filter(None, map(views.get, _NEWSWORTHY)):
        by_state = defaultdict(list)
        for subject in view.subjects:
            if subject.observed and (subject.observed > since if since else subject.state.severity):
                by_state[subject.state].append(subject)
        lines += (
            f"{_(state.label)}: {_some_names(subjects)}"
            for state, subjects in by_state.items()
            if state is not view.layer.no_report_state
            and (state.severity or view.layer.kind != "hospital")
        )
    return lines or _other_news(handout, since)


def _other_news(handout: Handout, since: datetime | None) -> list[str]:
    counted = [
        f"{_(view.layer.title)} {REPORTS.text(count)}"
        for view in handout.views
        if not is_network(view.layer)
        and (count := sum(_is_news(s, view.layer.no_report_state, since) for s in view.subjects))
    ]
    return [_(", ").join(counted)] * bool(counted)


def _is_news(subject: Subject, silent: State | None, since: datetime | None) -> bool:
    """Return whether a subject was reported on since a time. Being in a register is no news."""
    if not subject.observed and (subject.state is silent or not subject.state.severity):
        return False
    return since is None or (subject.observed or subject.reports[0].received) > since


def decisions(handout: Handout) -> Iterator[tuple[str, bool]]:
    """Yield a line for each sort of open alert, and whether lives depend on it.

    An alert's own message may name a person, so only public subjects' names are given.
    """
    by_type: dict[tuple[str, Urgency], list[Alert]] = defaultdict(list)
    for alert in handout.alerts:
        by_type[alert.type.title, alert.type.urgency].append(alert)
    chosen = {view.layer.kind: view for view in handout.views}
    for (title, urgency), alerts in by_type.items():
        found = (chosen[a.kind].find(a.id) for a in alerts if a.kind in chosen)
        names = _some_names([subject for subject in found if subject], len(alerts))
        line = f"{_(title)} {REPORTS.text(len(alerts))}"
        yield f"{line}: {names}" if names else line, urgency is Urgency.NOW


def _change_text(total: Total) -> str:
    return f"{total.label} {total.change_text if total.change else total.text}"


def _some_names(subjects: list[Subject], count: int = 0) -> str:
    names = list(dict.fromkeys(subject.name for subject in subjects[:_NAMED]))
    if names and (more := (count or len(subjects)) - min(len(subjects), _NAMED)):
        names.append(_("and {count:,} more").format(count=more))
    return _(", ").join(names)
