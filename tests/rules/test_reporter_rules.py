"""What the token of a reporter's phone opens. Everything is on loopback."""

import pytest
import requests

from console.errors import HonbuError
from console.server import Server
from console.server.access import Grant, Tokens
from tests.reports import Reply


def test_a_reporters_token_opens_the_pages_and_not_the_protocol(store):
    token = Tokens(store).issue(Grant("phone", report=True))
    with (
        Server(store, port=0, tcp_port=0, require_token=True) as server,
        requests.Session() as session,
    ):
        session.trust_env = False
        session.headers["Authorization"] = f"Bearer {token}"
        page = session.get(server.origins[0], timeout=30)
        protocol = session.post(server.http_url, data=b"<GetCapabilities/>", timeout=30)
    assert (page.status_code, protocol.status_code) == (200, 403)
    assert Reply(protocol.content).error == "this token is only for the pages for phones"


@pytest.mark.parametrize(
    "more",
    [{"write": True}, {"personal": True}, {"organisation": "police"}, {"organisation": None}],
)
def test_a_reporters_token_can_be_granted_nothing_else(store, more):
    with pytest.raises(HonbuError, match="nothing else"):
        Tokens(store).issue(Grant("phone", report=True, **more))
