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
        """CREATE TABLE feed (
            name TEXT PRIMARY KEY,
            url TEXT NOT NULL UNIQUE,
            catch_up_url TEXT NOT NULL,
            other_hosts TEXT NOT NULL,
            poll_seconds BIGINT NOT NULL,
            quiet_seconds BIGINT NOT NULL,
            is_on BOOLEAN NOT NULL,
            last_contact BIGINT,
            last_news BIGINT,
            catch_up_until BIGINT)""",
        """CREATE TABLE feed_page (
            feed TEXT NOT NULL,
            url TEXT NOT NULL,
            etag TEXT NOT NULL,
            modified TEXT NOT NULL,
            PRIMARY KEY (feed, url))""",
        """CREATE TABLE feed_entry (
            feed TEXT NOT NULL,
            id TEXT NOT NULL,
            link TEXT NOT NULL,
            updated BIGINT NOT NULL,
            is_done BOOLEAN NOT NULL,
            PRIMARY KEY (feed, id))""",
        "CREATE INDEX feed_entry_waiting ON feed_entry (feed, is_done, updated)",
        """CREATE TABLE feed_refusal (
            feed TEXT NOT NULL,
            place TEXT NOT NULL,
            at BIGINT NOT NULL,
            cause TEXT NOT NULL,
            content BLOB NOT NULL,
            PRIMARY KEY (feed, place))""",
        *_APPEND_ONLY,
    ),
    (
        """CREATE TABLE memo (
            topic TEXT NOT NULL,
            name TEXT NOT NULL,
            value TEXT NOT NULL,
            PRIMARY KEY (topic, name))""",
        "ALTER TABLE link ADD COLUMN sends BOOLEAN NOT NULL DEFAULT FALSE",
        "ALTER TABLE link ADD COLUMN personal BOOLEAN NOT NULL DEFAULT FALSE",
        "ALTER TABLE link ADD COLUMN organisation TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE link ADD COLUMN followed BOOLEAN NOT NULL DEFAULT TRUE",
        "ALTER TABLE link ADD COLUMN receipt TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE link ADD COLUMN sent BIGINT NOT NULL DEFAULT 0",
        "ALTER TABLE link ADD COLUMN refill BIGINT NOT NULL DEFAULT 0",
        """CREATE TABLE mirror (
            link TEXT NOT NULL,
            report TEXT NOT NULL,
            type TEXT NOT NULL,
            likeness TEXT NOT NULL,
            is_ours BOOLEAN NOT NULL,
            is_marked BOOLEAN,
            PRIMARY KEY (link, report))""",
        """CREATE TABLE rejection (
            link TEXT NOT NULL,
            seq BIGINT NOT NULL,
            at BIGINT NOT NULL,
            cause TEXT NOT NULL,
            PRIMARY KEY (link, seq))""",
    ),
    (),  # reports may be deflated
)

FORMAT_VERSION = len(STEPS)
DEFLATED_VERSION = 3


def least_version() -> int:
    """Return the version that every store is brought up to.

    A last step with no statements is taken only by a store that needs it, so that older releases
    can still read the others.
    """
    return max(number for number, step in enumerate(STEPS, 1) if step)
