"""A PostgreSQL cluster of the tests' own, on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

PASSWORD = "s3cret-word"


def find_programs():
    """The folder of a PostgreSQL that has PostGIS, or None."""
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)  # Debian's place
    if on_path := shutil.which("initdb"):
        folders.insert(0, Path(on_path).resolve().parent)
    for folder in folders:
        if shutil.which("initdb", path=folder) and (tool := shutil.which("pg_config", path=folder)):
            shared = subprocess.check_output([tool, "--sharedir"], text=True).strip()
            if Path(shared, "extension", "postgis.control").exists():
                return folder
    return None


class Cluster:
    def __init__(self, programs):
        self._programs = programs
        self._user = (
            "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        )  # it refuses root
        self.folder = Path(tempfile.mkdtemp(prefix="honbu-postgres-"))
        if self._user:
            shutil.chown(self.folder, self._user)
        self.data = self.folder / "data"
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]

    def url(self, database="postgres"):
        return f"postgresql://honbu:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def run(self, program, *arguments):
        with (self.folder / "output").open("w+") as output:  # a server would hold a pipe open
            command = [self._programs / program, *arguments]
            ended = subprocess.run(
                command, user=self._user, cwd=self.folder, stdout=output, stderr=output
            )
            output.seek(0)
            assert ended.returncode == 0, output.read()

    def create(self):
        # Trusting, so that a URL as it is shown, without its password, opens too.
        self.run(
            "initdb",
            "--no-sync",
            "-U",
            "honbu",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--locale=C",
            self.data,
        )

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off"
        self.run("pg_ctl", "start", "-D", self.data, "-l", self.folder / "log", "-o", options)

    def stop(self):
        self.run("pg_ctl", "stop", "-D", self.data, "-m", "immediate")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if (self.data / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)
