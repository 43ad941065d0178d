"""A sharp street map, against QGIS on the same vector tiles: python -m benchmarks.streets

It needs Debian's python3-qgis. HONBU_CORPUS names the corpus, which holds the tiles.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PySide6.QtGui import QPainter

from benchmarks.staging import private_home
from benchmarks.timing import print_ratio
from console.geo import gazetteer, mercator
from console.geo.boundaries import japan
from console.tiles.choice import FILE, BaseMapChoice
from console.tiles.streets.source import StreetSource
from console.ui.kit import theme
from console.ui.map import lettering, painting
from console.ui.map.frames import make_frame
from console.ui.map.scene import Scene
from console.ui.map.streets import drawing
from console.ui.map.streets import lettering as street_lettering
from console.ui.map.viewport import Viewport
from console.ui.shell.application import qt_application

ZOOMS, SIZE, ROUNDS = range(12, 18), (1000, 600), 5
YOKOHAMA = 139.625, 35.45
_METRES_A_DEGREE = 20_037_508.34 / 180
# Draws each view that it is sent, in its default style, and answers with the processor time.
_QGIS = """
import json, sys, time
from qgis.core import *
from qgis.PyQt.QtCore import QSize
application = QgsApplication([], False); application.initQgis()
layer = QgsVectorTileLayer("type=mbtiles&url=" + sys.argv[1])
assert layer.isValid()
for line in sys.stdin:
    size, extent = json.loads(line)
    settings = QgsMapSettings()
    settings.setLayers([layer]), settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(*size)), settings.setOutputDpi(96), settings.setExtent(QgsRectangle(*extent))
    start, job = time.process_time(), QgsMapRendererSequentialJob(settings)
    job.start(), job.waitForFinished()
    taken, image = time.process_time() - start, job.renderedImage()
    assert len({image.pixel(x, size[1] // 2) for x in range(size[0])}) > 10, "it drew nothing"
    print(taken, flush=True)
"""


def draw(source: StreetSource, viewport: Viewport) -> float:
    """Return the processor time of drawing a view from nothing, with its labels."""
    start = time.process_time()
    frame = make_frame(Scene(japan(), (), (), theme.LIGHT, viewport, 1, streets=source))
    with QPainter(frame.backdrop.image) as painter:
        painting.paint_labels(painter, frame, viewport)
    return time.process_time() - start


def forget(source: StreetSource) -> None:
    """Drop the decoded tiles, all that was prepared for them, and the images of labels."""
    source.kept.cache_clear()
    for cached in (
        drawing._rough_sea,
        lettering.text_image,
        street_lettering.slanted_image,
        street_lettering.shield_image,
    ):
        cached.cache_clear()


def compare(path: Path) -> None:
    """Print the median times at each zoom. The programs take turns, so that load falls on both."""
    source = BaseMapChoice(FILE, str(path)).open()
    x, y = mercator.project(np.array([YOKOHAMA]))[0].tolist()
    command = ["/usr/bin/python3", "-c", _QGIS, str(path)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as qgis:
        for zoom in ZOOMS:
            viewport, rounds = Viewport(x, y, zoom, *SIZE), []
            for _round in range(ROUNDS):
                extent = [edge * _METRES_A_DEGREE for edge in viewport.bounds]
                print(json.dumps([SIZE, extent]), file=qgis.stdin, flush=True)
                theirs = float(qgis.stdout.readline())
                forget(source)
                rounds.append((draw(source, viewport), draw(source, viewport), theirs))
            first, again, theirs = map(statistics.median, zip(*rounds, strict=True))
            print_ratio(f"{path.stem}, zoom {zoom}, first sight", first, theirs, target=1)
            print_ratio("  once decoded", again, theirs, target=5)


def main() -> None:
    """Compare the two on each file of vector tiles for Yokohama."""
    files = sorted(
        Path(os.environ.get("HONBU_CORPUS", "../shared/corpus"), "tiles").glob("*yokohama.mbtiles")
    )
    if not files:
        sys.exit("the corpus is absent; set HONBU_CORPUS to its folder")
    if subprocess.call(["/usr/bin/python3", "-c", "import qgis.core"], stderr=subprocess.DEVNULL):
        sys.exit("street map: not measured; install python3-qgis")
    with private_home():
        qt_application("light")
        gazetteer.towns()  # read once in a session, as QGIS loads its providers once
        for path in files:
            compare(path.resolve())


if __name__ == "__main__":
    main()
