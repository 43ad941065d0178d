"""How the layers are grouped in lists, and which of them each preset shows."""

from collections.abc import Iterable

from console.i18n import N_

OTHER = N_("Other")
SIMULATIONS = N_("Simulation results")
GROUPS = {
    title: tuple(kinds.split())
    for title, kinds in {
        N_(
            "Medical"
        ): "hospital hospital-status care-home supplies aid-station scu ambulance patient transport"
        " heliport",
        N_("Roads"): "road-regulation road-damage road-passable road-traffic vehicle-track road",
        N_("Lifelines"): "outage lifeline-damage support-point",
        N_("Damage reports"): "call isolated-area casualty facility-damage landslide river-damage"
        " river-level affected-area field-report particulars form4",
        N_(
            "Command"
        ): "instruction response evacuation-order alert-posture team journal alert-signature",
        N_("Shelters"): "shelter shelter-request safety",
        SIMULATIONS: "evacuation-route fire-spread road-risk weather bus-route",
        OTHER: "bulletin landmark area",
    }.items()
}
_BUILT_IN = frozenset(kind for members in GROUPS.values() for kind in members)

# Warnings and closures bear on every job, so no preset hides them.
_ALWAYS = "bulletin road road-regulation"
OVERVIEW, CALLS, MEDICAL = N_("Overview"), N_("Calls"), N_("Medical")
ROADS, SHELTERS = N_("Roads and lifelines"), N_("Shelters")
PRESETS = {
    title: frozenset(f"{_ALWAYS} {kinds}".split())
    for title, kinds in {
        OVERVIEW: "hospital care-home aid-station road-damage outage casualty"
        " landslide river-damage evacuation-order shelter isolated-area landmark"
        " support-point affected-area",
        CALLS: "call facility-damage landslide river-damage road-damage lifeline-damage isolated-area"
        " evacuation-order shelter landmark",
        MEDICAL: "hospital care-home aid-station scu ambulance transport heliport casualty team"
        " road-damage",
        ROADS: "road-damage road-passable road-traffic vehicle-track landslide river-damage"
        " isolated-area affected-area outage lifeline-damage support-point",
        SHELTERS: "shelter shelter-request support-point evacuation-order isolated-area",
        N_("Damage reports"): "casualty facility-damage landslide river-damage river-level"
        " road-damage lifeline-damage isolated-area affected-area",
    }.items()
} | {N_("All but simulations"): _BUILT_IN - {*GROUPS[SIMULATIONS]}}


def grouped(kinds: Iterable[str]) -> dict[str, list[str]]:
    """Return the kinds by group, in the groups' order.

    Types that were registered at run time come last.
    """
    given = list(kinds)
    found = {
        title: [kind for kind in members if kind in given] for title, members in GROUPS.items()
    }
    found[OTHER] += [kind for kind in given if kind not in _BUILT_IN]
    return {title: members for title, members in found.items() if members}


def hidden_by(preset: str) -> set[str]:
    """Return the kinds that a preset hides.

    A registered type is never hidden: nobody can say whose job it belongs to.
    """
    return set(_BUILT_IN - PRESETS[preset])
