"""A list that a server withholds must not look empty."""

from console.importers import ImportOptions, import_file
from console.server import Server
from console.server.access import Grant, Tokens


def test_a_query_says_when_personal_data_is_withheld(honbu, store, tmp_path):
    (roster := tmp_path / "people.csv").write_text("氏名,性別\n甲,男\n", encoding="utf-8")
    import_file(store, roster, ImportOptions(kind="safety"))
    token = Tokens(store).issue(Grant("desk", personal=True))
    with Server(store, port=0, tcp_port=0) as server:
        withheld = honbu("query", "safety", "--server", server.http_url)
        given = honbu("query", "safety", "--server", server.http_url, "--token", token)
        public = honbu("query", "hospital", "--server", server.http_url)
    assert (withheld.code, withheld.json["features"]) == (0, [])
    assert "no personal data" in withheld.err
    assert len(given.json["features"]) == 1
    assert "personal" not in given.err + public.err
