import subprocess
import sys

import pytest
from PySide6.QtWidgets import QFileDialog, QListView, QWidget

from console.ui.kit import choosers
from tests.ui.dialogs import shown


def test_looking_into_a_folder_leaves_the_locks_on_its_files(qtbot, tmp_path):
    fcntl = pytest.importorskip("fcntl")
    (folder := tmp_path / "stores").mkdir()
    (path := folder / "in-use.honbu-shm").write_bytes(b"index")
    qtbot.addWidget(parent := QWidget())
    with path.open("r+b") as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        choosers.choose_file(parent, "", print, near=str(folder))
        view = (chooser := shown(QFileDialog)).findChild(QListView, "listView")
        qtbot.waitUntil(lambda: view.model().rowCount(view.rootIndex()) == 1)
        chooser.grab()
        chooser.reject()
        taking = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+b'), fcntl.LOCK_EX | fcntl.LOCK_NB)"
        other = subprocess.run(
            [sys.executable, "-c", taking, path], capture_output=True, check=False
        )
    assert b"BlockingIOError" in other.stderr
