"""How HAVE's elements answer to a hospital's status, for reading and for writing."""

HAVE = "urn:oasis:names:tc:emergency:EDXL:HAVE:1.0"

FACILITY = "HospitalFacilityStatus/FacilityStatus"
TRAFFIC = "EmergencyDepartmentStatus/EMSTraffic/EMSTrafficStatus"
CLINICAL_STATUS = "HospitalFacilityStatus/ClinicalStatus"
SECURITY = "HospitalFacilityStatus/SecurityStatus"
OPERATIONS = "HospitalResourcesStatus/FacilityOperations"

# Each of our flags, its element, and the words for a problem and for none. In the schema's order.
SERVICES = {
    "detail/noDialysis": ("ServiceCoverageStatus/Dialysis", "false", "true"),
    "detail/noSurgery": ("ServiceCoverageStatus/SurgeryIndicator/Surgery", "false", "true"),
}
CLINICAL = {"urgent/manyPatients": (CLINICAL_STATUS, "Full", "Normal")}
STAFF = {"urgent/staffShort": ("HospitalResourcesStatus/Staffing", "Insufficient", "Adequate")}
SUPPLIES = {
    "urgent/noSupplies": ("HospitalResourcesStatus/ClinicalOperations", "Insufficient", "Adequate")
}

TRIAGE_GROUPS = {"EMSCapacity": "detail/acceptable", "EMSCensus": "detail/inpatients"}
TRIAGE_COLOURS = {"Red": "severe", "Yellow": "moderate"}

# HAVE has no element for these, so they go into comments.
PROBLEMS = {
    "Building collapsed or at risk.": ("urgent/collapse", True),
    "Power cannot be used.": ("urgent/noPower", True),
    "Water cannot be used.": ("urgent/noWater", True),
    "Short of medical gas.": ("urgent/noMedicalGas", True),
    "Ward unsafe.": ("detail/wardUnsafe", True),
    "Emergency room unsafe.": ("detail/emergencyRoomUnsafe", True),
    "Power is cut off.": ("detail/power", "out"),
    "On generator.": ("detail/power", "generator"),
    "No water left.": ("detail/water", "out"),
    "No medical gas left.": ("detail/medicalGas", "out"),
    "No medicines left.": ("detail/medicine", "out"),
    "No food left.": ("detail/food", "out"),
}
AGE_UNKNOWN = "Age unknown: LastUpdateTime is only when this was received."
APPROXIMATE = "Position is only the centre of its: "
DETAILS_AS_OF = "Beds, patients and services are as of: "
EXERCISE = "EXERCISE: all data is fictional."
