"""The parts of the portable build that are quick to try. packaging/smoke.py tries the whole."""

import configparser
import runpy
import shlex
from pathlib import Path

import pytest
from PySide6.QtCore import QBuffer, QByteArray
from PySide6.QtGui import QImageReader

PACKAGING = Path(__file__).parents[2] / "packaging"


def script(name):
    return runpy.run_path(str(PACKAGING / name))


@pytest.mark.parametrize(("form", "largest"), [("ico", 256), ("icns", 1024)])
def test_qt_reads_the_icons(qapp, form, largest):
    (buffer := QBuffer()).setData(QByteArray(script("icons.py")[form]()))
    reader, images = QImageReader(buffer, form.encode()), []
    for number in range(reader.imageCount()):
        reader.jumpToImage(number)
        images.append(reader.read())
    assert (len(images), max(image.width() for image in images)) == (6, largest)
    assert images[-1].pixelColor(largest // 8, largest // 2).name() == "#1c62b9"


def test_the_notices_hold_what_is_shipped_and_the_licences_that_qt_needs():
    import numpy
    import psycopg
    import PySide6
    import shapely

    text = script("notices.py")["text"]
    notices = text(Path(module.__file__) for module in (numpy, psycopg, PySide6, shapely))
    assert f"\nnumpy {numpy.__version__}\n" in notices
    assert "Version 2.1, February 1999" in notices
    assert ("Geolonia" in notices, "\npytest " in notices) == (True, False)
    with pytest.raises(SystemExit, match="LESSER"):
        text([Path(PySide6.__file__)])


@pytest.mark.parametrize(
    ("name", "section", "key"),
    [("honbu.service", "Service", "ExecStart"), ("honbu.desktop", "Desktop Action drill", "Exec")],
)
def test_the_commands_of_the_unit_and_the_desktop_entry_exist(honbu, name, section, key):
    (entries := configparser.ConfigParser()).read(PACKAGING / name, encoding="utf-8")
    _program, *arguments = shlex.split(entries[section][key])
    assert honbu(*arguments, "--help").code == 0
