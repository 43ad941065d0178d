"""Servers and unreliable wires for the tests of sync."""

import copy
import socketserver
import threading
import time
from contextlib import contextmanager

from lxml import etree

from console.misp.client import Client
from console.misp.transport import UnreachableError, receive_document
from console.server import answer
from console.server.access import TRUSTED_ADDRESS_GRANT


@contextmanager
def scripted(reply):
    """A TCP server whose answer is `reply(request)`."""
    asked = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            asked.append(receive_document(self.request, 2**24, time.monotonic() + 20))
            self.request.sendall(reply(asked[-1]))

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"misp://127.0.0.1:{server.server_address[1]}", asked
        finally:
            server.shutdown()


def serving(store, grant=TRUSTED_ADDRESS_GRANT):
    return lambda request: answer(store, request, "test", grant)


class Wire(Client):
    """A client whose requests are lost, repeated or left unacknowledged as the dice fall."""

    def __init__(self, reply, dice=None, faults=0.0, page_size=1000):
        super().__init__("misp://127.0.0.1:1", page_size=page_size)
        self.reply, self.dice, self.faults = reply, dice, faults
        self.writes = []  # those that arrived

    def send(self, request):
        is_write = b"Transaction" in request or b"PutChanges" in request
        chance = self.faults if is_write else self.faults / 30  # there are many more reads
        fault = (
            self.dice.choice(["lost", "unacknowledged", "repeated"])
            if self.dice and self.dice.random() < chance
            else ""
        )
        if fault == "lost":
            raise UnreachableError("lost")
        self.writes += [request] * is_write
        if fault == "repeated":
            self.reply(request)
        reply = self.reply(request)
        if fault == "unacknowledged":
            raise UnreachableError("unacknowledged")
        return reply


def local(element):
    return etree.QName(element).localname


class PlainMisp:
    """A MISP server of its own make, that shares no code with ours and knows only attested requests.

    It stores whatever it is sent, twice if sent twice, and numbers each feature itself.
    """

    def __init__(self, *, lists_types=True, registers=True, types=()):
        self.features = {name: [] for name in types}
        self.lists_types, self.registers = lists_types, registers
        self.refuses = lambda feature: ""
        self.count = 0

    def __call__(self, request):
        root = etree.fromstring(request)
        assert "honbu" not in etree.QName(root).namespace
        try:
            status, content = "SUCCESS", getattr(self, f"on_{local(root)}", self.unknown)(root)
        except LookupError as error:
            status, content = "FAILURE", f"<misp:Error>{error.args[0]}</misp:Error>"
        return (
            '<misp:Response xmlns:misp="http://www.infosharp.org/misp" xmlns:gml="http://www.opengis.net/gml">'
            f"<misp:Status>{status}</misp:Status>{content}</misp:Response>"
        ).encode()

    def unknown(self, root):
        raise LookupError("unknown request")

    def on_GetCapabilities(self, root):  # noqa: N802
        names = self.features if self.lists_types else ()
        return "".join(
            f"<misp:FeatureType><misp:Name>{name}</misp:Name></misp:FeatureType>" for name in names
        )

    def on_Register(self, root):  # noqa: N802
        if not self.registers:
            raise LookupError("registering is for the administrator")
        self.features[root.get("uri").rpartition("}")[2]] = []
        return ""

    def on_GetFeature(self, root):  # noqa: N802
        found = self.select(self.features, root[0])[int(root.get("startPosition", 1)) - 1 :]
        texts = [
            etree.tostring(element, encoding="unicode")
            for element in found[: int(root.get("maxFeatures", 10**9))]
        ]
        members = "".join(f"<gml:featureMember>{text}</gml:featureMember>" for text in texts)
        return f"<misp:FeatureCollection>{members}</misp:FeatureCollection>"

    def on_Transaction(self, root):  # noqa: N802
        draft = {name: list(features) for name, features in self.features.items()}
        for operation in root:
            if local(operation) == "Delete":
                for doomed in self.select(draft, operation):
                    draft[local(doomed)].remove(doomed)
                continue
            for feature in map(copy.deepcopy, operation):
                if cause := self.refuses(feature):
                    raise LookupError(cause)
                self.count += 1
                feature.attrib.clear()
                feature.set("fid", f"plain.{self.count}")
                draft[local(feature)].append(feature)
        self.features = draft
        return ""

    def select(self, features, query):
        everything = features[query.get("typeName").rpartition(":")[2]]

        def value(feature, name):
            return feature.findtext(
                "/".join("{*}" + step.rpartition(":")[2] for step in name.text.split("/"))
            )

        def test(node):
            match local(node):
                case "True":
                    return lambda feature: True
                case "And":
                    left, right = map(test, node)
                    return lambda feature: left(feature) and right(feature)
                case "PropertyIsEqualTo":
                    return lambda feature: value(feature, node[0]) == node[1].text
                case "PropertyIsMax":
                    best = {}
                    for candidate in everything:
                        group = value(candidate, node[1][0])
                        best[group] = max(best.get(group, ""), value(candidate, node[0]) or "")
                    return lambda feature: (
                        value(feature, node[0]) == best[value(feature, node[1][0])]
                    )
            raise LookupError("unknown filter")

        return list(filter(test(query[0][0]), everything))

    def values(self, name, *paths):
        return sorted(
            tuple(feature.findtext(f".//{{*}}{path}") for path in paths)
            for feature in self.features.get(name, [])
        )
