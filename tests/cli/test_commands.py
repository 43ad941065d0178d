import csv
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from console.cli import commands
from console.server import Server
from tests.reports import at, gauge, hospital, insert, put, regulation, road, status

ROOT = Path(__file__).parents[2]


@pytest.fixture
def filled(store):
    put(
        store,
        hospital("=1+1", 139.55),
        status("=1+1", "operating", "09:00"),
        status("=1+1", "needs-support", "10:00"),
    )
    put(
        store, road("r", (139.5, 35.5), (139.55, 35.5)), regulation("x", 139.52, 35.5, when="09:30")
    )
    return "--store", store.path


def statuses(run):
    return [feature["properties"]["status"] for feature in run.json["features"]]


def test_query_now_then_and_throughout(honbu, filled):
    assert statuses(honbu("query", "hospital", *filled)) == ["needs-support"]
    assert statuses(honbu("query", "hospital", "--at", "2024-05-01T09:30", *filled)) == [
        "operating"
    ]
    assert statuses(honbu("query", "hospital", "--at", "2024-05-01T00:30Z", *filled)) == [
        "operating"
    ]
    assert statuses(honbu("query", "hospital-status", "--history", *filled)) == [
        "operating",
        "needs-support",
    ]


def test_csv_keeps_text_as_text_and_unknown_blank(honbu, filled):
    (row,) = csv.DictReader(io.StringIO(honbu("query", "hospital", "--format", "csv", *filled).out))
    assert (row["name"], row["detailAcceptableSevere"], row["longitude"]) == ("'=1+1", "", "139.55")
    assert "Needs support" in honbu("query", "hospital", "--format", "table", *filled).out


def test_a_server_is_queried_by_the_same_rules(honbu, filled, store):
    with Server(store, port=0, tcp_port=0) as server:
        (remote,) = honbu("query", "hospital", "--server", server.tcp_url).json["features"]
    (local,) = honbu("query", "hospital", *filled).json["features"]
    assert remote["properties"] | {"source": "test"} == local["properties"]
    stopped = honbu("query", "hospital", "--server", server.tcp_url)
    assert (stopped.code, stopped.out, "refused" in stopped.err) == (2, "", True)


def test_a_route_before_and_after_a_closure(honbu, filled):
    trip = ("route", "--from", "139.5,35.5", "--to", "=1+1", "--slowdown", "2", *filled)
    before, after = honbu(*trip, "--at", "2024-05-01T09:00").json, honbu(*trip).json
    assert (before["reachable"], before["estimated"], before["meters"], before["minutes"]) == (
        True,
        False,
        4536,
        18.1,
    )
    assert (after["reachable"], after["minutes"], after["geometry"]) == (False, None, None)


def test_a_route_warns_of_a_closure_about_to_begin(honbu, store, filled):
    start = {"roadName": "pass", "start/determinate": at("10:00")}
    put(store, regulation("later", 139.53, 35.5, when="08:00", **start))
    run = honbu(
        "route", "--from", "139.5,35.5", "--to", "=1+1", "--at", "2024-05-01T09:00", *filled
    )
    assert run.json["reachable"]
    assert "Due to close, on or beside this route: pass" in run.err


def test_one_bad_file_does_not_stop_the_next(honbu, tmp_path):
    (good := tmp_path / "good.csv").write_text("CODE,支援要否\n1,要\n", encoding="utf-8")
    run = honbu("import", tmp_path / "missing.csv", good, "--json")
    assert (run.code, "missing.csv" in run.err) == (2, True)
    assert [(result["kind"], result["added"]) for result in json.loads(run.out)] == [
        ("hospital-status", 1)
    ]
    assert statuses(honbu("query", "hospital")) == ["needs-support"]  # the profile's own store


def test_a_failed_request_prints_the_reply_and_exits_2(honbu, filled, tmp_path):
    (path := tmp_path / "request.xml").write_bytes(insert(gauge("a")))
    run = honbu("request", path, *filled)
    assert (
        run.code,
        "<misp:Status>FAILURE" in run.out,
        "request.xml: unknown feature type Gauge" in run.err,
    ) == (2, True, True)


def test_planning_from_a_file_and_from_the_store(honbu, drill, tmp_path):
    problem = {
        "alpha": 0.3,
        "minutes": {"s": {"h": 10}},
        "hospitals": [{"id": "h", "capacity": 1}],
        "ambulances": [{"id": "a", "at": "h", "free": 0}],
        "patients": [
            {"id": name, "station": "s", "ps0": 0.9, "a": 0.05, "since": 0} for name in "12"
        ],
    }
    (path := tmp_path / "problem.json").write_text(json.dumps(problem))
    plan = honbu("plan", path).json
    assert (plan["saved"], plan["bound"], plan["trips"][0]["arrive"], len(plan["unassigned"])) == (
        1,
        1,
        20,
        1,
    )
    live = honbu("plan", "--method", "dkbfs", "--store", drill.path).json
    assert 0 < live["saved"] <= live["bound"]
    on_paper = honbu("plan", "--no-margins", "--seconds", "2", "--store", drill.path).json
    assert live["saved"] <= on_paper["saved"] <= on_paper["bound"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("query hopsital", "unknown feature type hopsital"),
        ("query hospital --at noon", "--at: “noon”"),
        ("transfer --from 35.5,139.5", "longitude comes first"),
        ("transfer --from 139.5,35.5 --need x-ray", "“x-ray” is none of"),
        ("route --from nowhere --to 139,35", "“nowhere” is neither"),
        ("import a.csv --as tree", "--as: “tree”"),
        ("demo --no-window", "not a drill store"),
        ("snapshot no/such/folder.png", "cannot be written"),
        ("link add nonsense", "not a server address"),
        ("link remove nothing", "no link named"),
    ],
)
def test_bad_input_exits_2_with_its_cause(honbu, filled, arguments, cause):
    run = honbu(*arguments.split(), *filled)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err


@pytest.mark.parametrize(
    "command", ["query hospital", "transfer --from 139,35", "snapshot out.png", "plan"]
)
def test_a_mistyped_store_is_not_an_empty_one(honbu, tmp_path, command):
    run = honbu(*command.split(), "--store", tmp_path / "typo.honbu")
    assert (run.code, "no such file" in run.err, (tmp_path / "typo.honbu").exists()) == (
        2,
        True,
        False,
    )


def run_apart(code, *arguments, **environment):
    variables = {
        k: v
        for k, v in os.environ.items()
        if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    command = [
        sys.executable,
        "-c",
        f"import sys; {code}; from console.cli import main; main()",
        *map(str, arguments),
    ]
    return subprocess.Popen(
        command, env=variables | environment, stderr=subprocess.PIPE, encoding="utf-8", cwd=ROOT
    )


NO_QT = "sys.modules['PySide6'] = None"


def test_serve_runs_where_qt_cannot_load_and_fills_a_link(honbu, filled, tmp_path):
    with run_apart(NO_QT, "serve", "--port", 0, "--tcp-port", 0, *filled) as server:
        try:
            for number, url in enumerate(re.findall(r"\w+://\S+", server.stderr.readline())):
                second = "--store", tmp_path / f"second-{number}.honbu"
                assert (
                    honbu("link", "add", url, *second).code,
                    honbu("link", "pull", *second).code,
                ) == (0, 0)
        finally:
            server.terminate()
    for number in range(2):
        second = "--store", tmp_path / f"second-{number}.honbu"
        assert honbu("link", "pull", *second).code == 2
        assert honbu("link", "list", *second).json[0]["lastContact"]
        assert statuses(honbu("query", "hospital", *second)) == ["needs-support"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize(
    ("code", "advice"), [("pass", "honbu snapshot"), (NO_QT, "apt-get install")]
)
def test_a_window_that_cannot_open_says_what_to_do(code, advice):
    with run_apart(code) as window:
        assert advice in window.communicate()[1]
    assert window.returncode == 2


def test_every_command_and_option_is_documented():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))

    def words(command, prefix):
        yield prefix
        yield from (
            name for parameter in command.params for name in parameter.opts if name.startswith("--")
        )
        for name, inner in getattr(command, "commands", {}).items():
            yield from words(inner, f"{prefix} {name}")

    assert [
        word for word in words(typer.main.get_command(commands()), "honbu") if word not in manual
    ] == []
