"""Gives a store new content in one step, as when a disaster or a drill begins."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from console.files import whole_file
from console.progress import Progress, ignore_progress
from console.store.errors import StoreError
from console.store.store import Store


@contextlib.contextmanager
def renewing(
    store: Store,
    *,
    start_from: Store | None = None,
    archive: Path | None = None,
    seal: Callable[[Store], object] = lambda _copy: None,
    progress: Progress = ignore_progress,
) -> Iterator[Store]:
    """Yield a draft store to fill, which replaces `store`'s content only if the block ends well.

    The draft is empty, or a copy of `start_from`. What it replaces is written to `archive` while
    nobody else can write, and `seal` changes that copy before it takes its name. A failure leaves
    no archive. Whatever has the store open, `store` included, must then open it again.
    """

    def keep() -> None:
        if archive:
            with whole_file(archive) as copy:
                store.database.copy_to(copy, progress)
                with Store(copy, carried=True) as copied:
                    seal(copied)

    with tempfile.TemporaryDirectory(prefix="honbu-") as scratch:
        path = Path(scratch, "draft.honbu")
        if start_from:
            start_from.database.copy_to(path, progress)
        with Store(path, drill=store.is_drill, carried=True) as draft:
            yield draft
            draft.database.begin_epoch()
        epoch = store.database.meta("epoch")
        try:
            store.database.replace_with(path, keep, progress)
        except BaseException:
            # A commit whose answer was lost may have gone through, leaving only the archive.
            with contextlib.suppress(StoreError, OSError):
                if archive and store.database.meta("epoch") == epoch:
                    archive.unlink()
            raise
