"""Builds an atlas in a process of its own, so that the window keeps its memory and its speed."""

import contextlib
import multiprocessing
from collections.abc import Sequence
from multiprocessing.connection import Connection
from pathlib import Path

from console import i18n
from console.errors import CancelledError, HonbuError
from console.geo.boundaries import Region
from console.i18n import _
from console.progress import Progress

_POLL_SECONDS = 0.2
_GRACE_SECONDS = 3  # for a cancelled build to tidy up after itself


def build_apart(
    paths: Sequence[Path], area: Region | None, *, keep: bool, progress: Progress
) -> list[str]:
    """Build the console's atlas as `build_atlas` does, and return the warnings."""
    processes = multiprocessing.get_context("spawn")
    ours, theirs = processes.Pipe()
    arguments = theirs, i18n.language(), list(paths), area, keep
    builder = processes.Process(target=_build, args=arguments, name="atlas", daemon=True)
    builder.start()
    theirs.close()
    try:
        return _follow(ours, progress)
    finally:
        ours.close()  # which the builder takes as the sign to stop
        builder.join(_GRACE_SECONDS)
        builder.kill()
        builder.join()


def _follow(pipe: Connection, progress: Progress) -> list[str]:
    latest = 0, 1
    while True:
        progress(*latest)
        if not pipe.poll(_POLL_SECONDS):
            continue
        try:
            kind, content = pipe.recv()
        except (EOFError, OSError):
            message = _("the build stopped unexpectedly; if memory ran out, choose a smaller area")
            raise HonbuError(message) from None
        if kind == "failed":
            raise HonbuError(content)
        if kind == "done":
            return list(content)
        latest = content


def _build(
    pipe: Connection, language: str, paths: list[Path], area: Region | None, keep: bool
) -> None:
    from console.atlas.build import build_atlas

    def progress(done: int, total: int) -> None:
        try:
            pipe.send(("progress", (done, total)))
        except OSError:
            raise CancelledError from None

    i18n.set_language(language)
    outcome: tuple[str, object]
    try:
        outcome = "done", build_atlas(paths, area=area, keep=keep, progress=progress).warnings
    except HonbuError as error:
        outcome = "failed", str(error)
    except Exception as error:
        outcome = "failed", _("Unexpected error: {cause}").format(cause=repr(error))
    with contextlib.suppress(OSError):
        pipe.send(outcome)
