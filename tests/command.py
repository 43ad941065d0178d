"""Short ways to make orders and damage reports in tests. Codes 142xx are cities of Kanagawa."""

from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.totals.scope import Scope
from console.operations.totals.tally import tally
from tests.reports import at

HIRATSUKA, KAMAKURA, FUJISAWA = "14203", "14204", "14205"


def casualty(name, when, people=1, harm="死者", where=HIRATSUKA, **values):
    said = {"municipality": where, "casualtyType": harm, "people": people, "confirmed": True}
    return compose("casualty", {"casualtyId": name, "observedAt": at(when)} | said | values)


def building(name, when="09:00", sort="住家", **values):
    said = {"facilityType": sort, "place/municipalityCode": HIRATSUKA}
    return compose("facility-damage", {"damageId": name, "observedAt": at(when)} | said | values)


def form(name, when, figures, where=HIRATSUKA):
    return compose(
        "form4", {"formId": name, "observedAt": at(when), "municipality": where} | figures
    )


def order(name, when, recipients, kind="instruction", **values):
    said = {"orderId": name, "issuedAt": at(when), "title": name, "recipient": recipients}
    return compose(kind, said | values)


def answer(order_id, by, when, response):
    said = {"orderId": order_id, "respondingBody": by, "responseType": response}
    return compose("response", {"responseId": f"{order_id}/{by}", "observedAt": at(when)} | said)


def totalled(store, area="14", clock=None, **scope):
    moment = PictureLoader(store).moment(at(clock) if clock else None)
    return tally(moment, Scope(moment.boundaries.by_code(area), **scope))
