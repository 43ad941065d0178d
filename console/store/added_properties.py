"""The properties that built-in types have gained since store format 2.

A table that lacks just these is given columns for them. Any other change rebuilds it, which is
as correct but takes minutes for a million reports.
"""

from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind

_IN_EVERY_TYPE = "message/exercise message/endsUnlisted"
_BY_TYPE = {
    "Ambulance": "stretchers seats",
    "Form4": """human/injuredUngraded sheltering/shelters sheltering/evacuees damageText
        fireServices selfDefenceForces outsideHelp volunteerWork fireDepartment receivedBy
        issue/unconfirmed/code issue/unconfirmed/municipality issue/unconfirmed/row
        issue/unconfirmed/value issue/unconfirmed/overridden issue/pending issue/shelters""",
    "Heliport": "heavyHelicopters",
    "HospitalStatus": """detail/admitted/dialysis detail/inpatients/dialysis
        detail/toSend/dialysis detail/acceptable/dialysis""",
    "Team": "assignedTo",
    "Transport": "posture resident runId departsAt arrivesAt acceptedRisk",
}


def added_properties(feature_type: FeatureType) -> list[Property]:
    """Return a type's new properties, leaving out any that need more than a plain column."""
    paths = f"{_IN_EVERY_TYPE} {_BY_TYPE.get(feature_type.local_name, '')}".split()
    return [
        prop
        for prop in feature_type.properties.values()
        if prop.path in paths and not (prop.indexed or prop.role or prop.kind is ValueKind.GEOMETRY)
    ]
