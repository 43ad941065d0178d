"""The totals that exist, in the order in which they are listed. Their keys are public."""

from console.i18n import N_
from console.operations.totals.total import (
    BEDS,
    BUILDINGS,
    HOSPITALS,
    HOUSEHOLDS,
    ORDERS,
    PEOPLE,
    PLACES,
    Measure,
)

MEASURES = {
    measure.key: measure
    for measure in (
        Measure("dead", N_("Deaths"), PEOPLE, "casualty", True),
        Measure("missing", N_("Missing people"), PEOPLE, "casualty", True),
        Measure("unaccounted", N_("Not yet reached"), PEOPLE, "casualty", True),
        Measure("awaitingRescue", N_("Awaiting rescue"), PEOPLE, "casualty", True),
        Measure("seriouslyInjured", N_("Seriously injured"), PEOPLE, "casualty", True),
        Measure("slightlyInjured", N_("Slightly injured"), PEOPLE, "casualty"),
        Measure("injuredUngraded", N_("Injured, severity unknown"), PEOPLE, "casualty"),
        Measure("destroyed", N_("Homes destroyed"), BUILDINGS, "facility-damage"),
        Measure("halfDestroyed", N_("Homes half destroyed"), BUILDINGS, "facility-damage"),
        Measure("partlyDamaged", N_("Homes partly damaged"), BUILDINGS, "facility-damage"),
        Measure("aboveFloor", N_("Flooded above the floor"), BUILDINGS, "facility-damage"),
        Measure("belowFloor", N_("Flooded below the floor"), BUILDINGS, "facility-damage"),
        Measure("unclassified", N_("Homes not yet graded"), BUILDINGS, "facility-damage"),
        Measure("isolated", N_("People cut off"), PEOPLE, "isolated-area", True),
        Measure("isolatedAreas", N_("Isolated settlements"), PLACES, "isolated-area", True),
        Measure("evacuationOrders", N_("Orders in force"), ORDERS, "evacuation-order"),
        Measure("orderedPeople", N_("People told to leave"), PEOPLE, "evacuation-order"),
        Measure("openShelters", N_("Shelters open"), PLACES, "shelter"),
        Measure("fullShelters", N_("Shelters at capacity"), PLACES, "shelter"),
        Measure("evacuees", N_("People in shelters"), PEOPLE, "shelter"),
        Measure("withoutWater", N_("Without water"), HOUSEHOLDS, "outage"),
        Measure("withoutPower", N_("Without power"), HOUSEHOLDS, "outage"),
        Measure("withoutGas", N_("Without gas"), HOUSEHOLDS, "outage"),
        Measure("closures", N_("Roads closed"), PLACES, "road-regulation"),
        Measure(
            "hospitalsNeedingSupport", N_("Hospitals needing support"), HOSPITALS, "hospital", True
        ),
        Measure("hospitalsNotReported", N_("Hospitals not reported"), HOSPITALS, "hospital"),
        Measure("hospitalsOperating", N_("Hospitals operating"), HOSPITALS, "hospital"),
        Measure("bedsSevere", N_("Free beds: severe"), BEDS, "hospital"),
        Measure("bedsModerate", N_("Free beds: moderate"), BEDS, "hospital"),
    )
}

HEADLINE_KEYS = (
    *("dead", "missing", "seriouslyInjured", "awaitingRescue"),
    *("destroyed", "isolated", "evacuationOrders", "evacuees"),
    *("withoutWater", "withoutPower", "closures", "hospitalsNeedingSupport"),
)
"""The twelve that lead the wall and the brief, in rows of four."""
