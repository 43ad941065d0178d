"""Short ways to ask the WFS route in tests."""

import json

from lxml import etree

from console.misp.audience import PUBLIC
from console.server.routes import read_only_routes
from console.server.web import Request

GML = "{http://www.opengis.net/gml}"


class Answer:
    def __init__(self, response):
        self.status, self.body = response.status, response.body

    @property
    def root(self):
        return etree.fromstring(self.body)

    @property
    def features(self):
        assert self.status == 200, self.body.decode()
        return [member[0] for member in self.root.iter(f"{GML}featureMember")]

    @property
    def ids(self):
        return [feature.get(f"{GML}id") or feature.get("fid") for feature in self.features]

    @property
    def records(self):
        """Each feature's texts by property; a geometry's is its coordinates."""
        return [
            {etree.QName(child).localname: " ".join(child.itertext()) for child in feature}
            for feature in self.features
        ]

    @property
    def json(self):
        assert self.status == 200, self.body.decode()
        return json.loads(self.body)

    @property
    def fault(self):
        """The exception's code and locator."""
        (found,) = self.root.iter("{*}Exception", "{*}ServiceException")
        return found.get("exceptionCode") or found.get("code"), found.get("locator")


class Asker:
    def __init__(self, store):
        self._route = read_only_routes(store)["wfs"]

    def get(self, request, audience=PUBLIC, **more):
        query = {"SERVICE": "WFS", "VERSION": "1.1.0", "REQUEST": request}
        query |= {name.upper(): str(value) for name, value in more.items()}
        return Answer(self._route(Request("GET", "/wfs", query, audience=audience)))

    def features(self, type_name, **more):
        return self.get("GetFeature", typename=type_name, **more)

    def post(self, body):
        return Answer(self._route(Request("POST", "/wfs", body=body)))

    def type_names(self, **more):
        listed = self.get("GetCapabilities", **more).root.iter("{*}FeatureType")
        return [feature_type.findtext("{*}Name") for feature_type in listed]

    def types(self, type_name):
        schema = self.get("DescribeFeatureType", typename=type_name).root
        return {
            element.get("name"): element.get("type")
            for element in schema.iterfind(".//{*}sequence/*")
        }
