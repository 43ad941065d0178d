"""What the tests run in other processes, to kill them or to take their rights away."""

import itertools
import multiprocessing
import os
import threading

from console.errors import HonbuError
from console.importers import import_file
from console.misp.catalogue import built_in
from console.server import Server
from console.store import Store
from console.store.backup import back_up
from tests.reports import hospital, put

ROWS = 40  # in each file
built_in("hospital")  # reads the schemas

if "forkserver" in multiprocessing.get_all_start_methods():
    processes = multiprocessing.get_context("forkserver")  # imports once, so that a start is cheap
    processes.set_forkserver_preload([__name__])
else:
    processes = multiprocessing.get_context("spawn")


def serve(pipe, location):
    with Store(location) as store, Server(store, port=0, tcp_port=0) as server:
        pipe.send((server.tcp_url, server.http_url))
        threading.Event().wait()


def import_files(pipe, location, folder, name):
    with Store(location) as store:
        for number in itertools.count():
            rows = "".join(f"{name}.{number}/{row},架空病院,要\n" for row in range(ROWS))
            (file := folder / "status.csv").write_text(
                f"CODE,名称,支援要否\n{rows}", encoding="utf-8"
            )
            assert import_file(store, file).added == ROWS
            pipe.send(f"{name}.{number}")


def _attempt(work):
    try:
        return work()
    except HonbuError as error:
        return str(error)


def use_without_rights(path):
    if os.geteuid() == 0:  # whom permissions do not bind
        os.setgroups([])
        os.setgid(65534)
        os.setuid(65534)
    with Store(path, carried=True) as store:
        return (
            store.is_read_only,
            [report.subject for report in store.latest("hospital")],
            _attempt(lambda: put(store, hospital("b"))),
            _attempt(lambda: back_up(store, path.with_name("copy.honbu"))),
            _attempt(lambda: Store(path.with_name("new.honbu"), carried=True)),
        )


def use_with_little_room(path, carried):
    """The system refuses to let any file grow past a limit, and later relents."""
    import resource

    many = [hospital(str(number)) for number in range(600)]
    with Store(path, carried=carried) as store:
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + 2**15, before[1]))
        write = _attempt(lambda: put(store, *many))
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**15, before[1]))
        copy = _attempt(lambda: back_up(store, path.with_name("copy.honbu")))
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        return write, copy, store.size(), put(store, hospital("b"))
