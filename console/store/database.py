"""What the rest of the store needs of a database."""

from console.store.sqlite import SqliteDatabase as Database

__all__ = ["Database"]
