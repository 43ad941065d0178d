"""Gives a store new content in one step, as when a disaster or a drill begins."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from console.files import whole_file
from console.progress import Progress, ignore_progress
from console.store.store import Store


@contextlib.contextmanager
def renewing(
    store: Store,
    *,
    start_from: Store | None = None,
    archive: Path | None = None,
    progress: Progress = ignore_progress,
) -> Iterator[Store]:
    """Yield a draft store to fill, which replaces `store`'s content only if the block ends well.

    The draft is empty, or a copy of `start_from`. What it replaces is written to `archive` while
    nobody else can write. Whatever has the store open, `store` included, must then open it again.
    """

    def keep() -> None:
        if archive:
            with whole_file(archive) as copy:
                store.database.copy_to(copy, progress)

    with tempfile.TemporaryDirectory(prefix="honbu-") as scratch:
        path = Path(scratch, "draft.honbu")
        if start_from:
            start_from.database.copy_to(path, progress)
        with Store(path, drill=store.is_drill, carried=True) as draft:
            yield draft
            draft.database.begin_epoch()
        store.database.replace_with(path, keep, progress)
