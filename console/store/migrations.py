"""The store's format. Version n is the result of the first n steps; a released step never changes."""

_APPEND_ONLY = tuple(
    f"CREATE TRIGGER {table}_no_{action.lower()} BEFORE {action} ON {table}"
    f" BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    for table in ("report", "log", "registration")
    for action in ("UPDATE", "DELETE")
)

STEPS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        """CREATE TABLE registration (
            seq INTEGER PRIMARY KEY,
            uri TEXT NOT NULL,
            xml BLOB NOT NULL,
            received BIGINT NOT NULL)""",
        """CREATE TABLE feature_type (
            number INTEGER PRIMARY KEY,
            name TEXT NOT NULL UNIQUE,
            layout TEXT NOT NULL,
            last_change BIGINT NOT NULL DEFAULT 0)""",
        """CREATE TABLE report (
            key INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            type INTEGER NOT NULL,
            received BIGINT NOT NULL,
            source TEXT NOT NULL,
            xml BLOB NOT NULL)""",
        """CREATE TABLE log (
            seq INTEGER PRIMARY KEY,
            report BIGINT NOT NULL,
            generation INTEGER NOT NULL,
            at BIGINT NOT NULL,
            author TEXT NOT NULL,
            replaced_by TEXT,
            via TEXT,
            batch TEXT NOT NULL,
            UNIQUE (report, generation))""",
        """CREATE TABLE link (
            name TEXT PRIMARY KEY,
            url TEXT NOT NULL UNIQUE,
            crs TEXT NOT NULL,
            north_first BOOLEAN NOT NULL,
            remote_id TEXT NOT NULL DEFAULT '',
            cursor TEXT NOT NULL DEFAULT '',
            last_contact BIGINT)""",
        """CREATE TABLE refusal (
            link TEXT NOT NULL,
            digest TEXT NOT NULL,
            cause TEXT NOT NULL,
            xml BLOB NOT NULL,
            PRIMARY KEY (link, digest))""",
        *_APPEND_ONLY,
    ),
)

FORMAT_VERSION = len(STEPS)
