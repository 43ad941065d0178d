"""What the one-page brief says in words: what changed, and what needs deciding."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from console.exports.handout import Handout, is_network
from console.geo.boundaries import Region
from console.i18n import _
from console.layers.kinds.evacuation_order import LIFTED, EvacuationOrderLayer
from console.layers.kinds.shelter import FULL
from console.layers.subject import State, Subject
from console.operations.alerts.alert import Alert, Urgency
from console.operations.command.form4.narrative import last_in_force
from console.operations.totals import Total, Totals
from console.operations.totals.areas import code_of, municipalities_of
from console.operations.totals.total import REPORTS

_NAMED = 3
_BY_MUNICIPALITY = (
    *("dead", "missing", "awaitingRescue", "seriouslyInjured", "destroyed", "aboveFloor"),
    *("isolated", "evacuees", "withoutWater", "withoutPower"),
)
# What a mayor asks about, in that order. The totals tell of the rest.
_NEWSWORTHY = (
    *("evacuation-order", "alert-posture", "isolated-area"),
    *("road-regulation", "hospital", "shelter"),
)
_LASTING = ("isolated-area", "road-regulation", "shelter")


def changes(handout: Handout) -> list[str]:
    """Return a line for the gravest totals that moved since the last brief, then for each sort of news.

    With no such lines it counts the other news, so that an empty list means there is none.
    """
    has_brief = bool(handout.totals and handout.totals.briefed_at)
    moved = [text for total in handout.figures if total.measure.is_grave for text in _moves(total)]
    lines = [_(", ").join(moved)] * bool(moved)
    views = {view.layer.kind: view for view in handout.views if not is_network(view.layer)}
    for view in filter(None, map(views.get, _NEWSWORTHY)):
        by_state = defaultdict(list)
        for subject in view.subjects:
            if subject.observed and (
                _is_new(subject, handout.totals) if has_brief else subject.state.severity
            ):
                by_state[subject.state, _heading(subject, handout)].append(subject)
        lines += (
            f"{heading}: {_some_names(subjects)}"
            for (state, heading), subjects in by_state.items()
            if state is not view.layer.no_report_state
            and (state.severity or view.layer.kind != "hospital")
            and (state is FULL or view.layer.kind != "shelter")
        )
    return lines or _other_news(handout)


def _heading(subject: Subject, handout: Handout) -> str:
    """Return a subject's state. A lifting names its level, since others may hold in the same area."""
    label = _(subject.state.label)
    if subject.state is LIFTED and (run := last_in_force(handout.picture.moment, subject)):
        level = EvacuationOrderLayer().state_of(run[-1], run[-1].time)
        return f"{label} ({_(level.label)})"
    return _("{state}, still").format(state=label) if _was_briefed_so(subject, handout) else label


def _was_briefed_so(subject: Subject, handout: Handout) -> bool:
    """Return whether a place was cut off, closed or full in the last brief just as it is now."""
    totals, moment = handout.totals, handout.picture.moment
    if not (totals and totals.brief_stored and subject.kind in _LASTING):
        return False
    layer = handout.picture.views[subject.kind].layer
    return any(
        report.received <= totals.brief_stored
        and layer.state_of(report, report.time) is subject.state
        for report in moment.store.latest(subject.kind, totals.briefed_at, subjects=[subject.id])
    )


def _other_news(handout: Handout) -> list[str]:
    counted = [
        f"{_(view.layer.title)} {REPORTS.text(count)}"
        for view in handout.views
        if not is_network(view.layer)
        and (
            count := sum(
                _is_news(s, view.layer.no_report_state, handout.totals) for s in view.subjects
            )
        )
    ]
    return [_(", ").join(counted)] * bool(counted)


def _is_news(subject: Subject, silent: State | None, totals: Totals | None) -> bool:
    """Return whether a subject was reported on since the brief. Being in a register is no news."""
    if not subject.observed and (subject.state is silent or not subject.state.severity):
        return False
    return _is_new(subject, totals)


def _is_new(subject: Subject, totals: Totals | None) -> bool:
    """Return whether a subject's last report was made, or arrived, after the last brief."""
    if not (totals and totals.briefed_at):
        return True
    is_late = bool(totals.brief_stored and subject.reports[0].received > totals.brief_stored)
    return is_late or (subject.observed or subject.reports[0].received) > totals.briefed_at


def decisions(handout: Handout) -> Iterator[tuple[str, bool]]:
    """Yield a line for each sort of open alert, and whether lives depend on it.

    An alert's own message may name a person, so only public subjects' names are given.
    """
    by_type: dict[tuple[str, Urgency], list[Alert]] = defaultdict(list)
    for alert in handout.alerts:
        by_type[alert.type.title, alert.type.urgency].append(alert)
    chosen = {view.layer.kind: view for view in handout.views}
    for (title, urgency), alerts in by_type.items():
        found = (chosen[kind].find(id_) for kind, id_ in map(_public_key, alerts) if kind in chosen)
        names = _some_names([subject for subject in found if subject], len(alerts))
        line = f"{_(title)} {REPORTS.text(len(alerts))}"
        yield f"{line}: {names}" if names else line, urgency is Urgency.NOW


def orders_in_force(handout: Handout) -> str:
    """Return the level and area of the evacuation orders in force, the gravest first."""
    totals = (total for total in handout.figures if total.key == "evacuationOrders")
    orders = [count.subject for total in totals for count in total.counted if count.amount]
    by_state = defaultdict(list)
    for order in sorted(orders, key=lambda order: -order.state.severity):
        by_state[order.state].append(order)
    return "  ".join(f"{_(state.label)}: {_some_names(some)}" for state, some in by_state.items())


def by_municipality(handout: Handout) -> tuple[list[Total], list[Region]]:
    """Return a prefecture's main totals that have parts, and its municipalities, the worst first."""
    scope = handout.totals.scope if handout.totals else None
    regions = municipalities_of(scope.area, handout.picture.moment.boundaries) if scope else ()
    totals = [
        total
        for total in handout.figures
        if total.key in _BY_MUNICIPALITY and (total.parts or total.awaiting) and regions[1:]
    ]
    return totals, sorted(regions, key=lambda r: [-t.parts.get(r.code, -1) for t in totals])


def share_texts(handout: Handout, total: Total) -> dict[str, str]:
    """Return what each municipality has of a total, by its code, with ▲ and what is unconfirmed."""
    awaiting = Counter[str]()
    for subject, amount in total.awaiting:
        awaiting[code_of(subject, handout.picture.moment)] += int(amount)
    texts = {}
    for code in {*total.parts, *awaiting, *total.doubtful}:
        lines = [f"{total.parts[code]:,}"] if code in total.parts else []
        if awaiting[code]:
            lines.append(_("{amount} unconfirmed").format(amount=f"{awaiting[code]:,}"))
        texts[code] = "▲" * (code in total.doubtful) + ("\n".join(lines) or _("unknown"))
    return texts


def worst_hit(handout: Handout) -> str:
    """Return where most of a prefecture's dead, missing and evacuees are.

    A municipality that sends only its form has nothing on the map.
    """
    totals, regions = by_municipality(handout)
    lines = []
    for total in (total for total in totals if total.key in ("dead", "missing", "evacuees")):
        shares = [(region.label, n) for region in regions if (n := total.parts.get(region.code))]
        shares.sort(key=lambda share: -share[1])
        named = [f"{name} {total.measure.unit.text(n)}" for name, n in shares[:_NAMED]]
        if rest := sum(n for _name, n in shares[_NAMED:]) + total.outside_parts:
            named.append(
                _("{amount} elsewhere or unplaced").format(amount=total.measure.unit.text(rest))
            )
        lines += [f"{total.label}: {_(', ').join(named)}"] * bool(named)
    return "   ".join(lines)


def _public_key(alert: Alert) -> tuple[str, str]:
    """Return the key of an alert's subject. A call is personal, so its rescue report stands in."""
    return ("casualty", f"{alert.id}-trapped") if alert.kind == "call" else (alert.kind, alert.id)


def _moves(total: Total) -> Iterator[str]:
    """Yield how a total's value has changed, and how its unconfirmed part has."""
    if total.value is not None and total.change_text not in ("", "±0"):
        yield f"{total.label} {total.change_text if total.change else total.text}"
    if total.unconfirmed_change:
        amount = total.measure.unit.text(f"{total.unconfirmed_change:+,}")
        yield f"{total.label} {_('{amount} unconfirmed').format(amount=amount)}"


def _some_names(subjects: list[Subject], count: int = 0) -> str:
    named = Counter(s.values.get("shelterName", s.name) for s in subjects[:_NAMED])
    names = [f"{name} ({REPORTS.text(n)})" if n > 1 else name for name, n in named.items()]
    if names and (more := (count or len(subjects)) - min(len(subjects), _NAMED)):
        names.append(_("and {count:,} more").format(count=more))
    is_nested = any("、" in name for name in names)  # as where an order lists its districts
    return (" / " if is_nested else _(", ")).join(names)
