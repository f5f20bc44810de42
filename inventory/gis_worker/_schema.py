"""What the tables of a GeoPackage are, as SQLite itself understands the statements that made them."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

TABLE, VIEW, SPATIAL_INDEX, OTHER = "table", "view", "spatial index", "other"
_INDEX_MODULES = ("rtree", "rtree_i32")


class Table(NamedTuple):
    name: str  # in lower case
    kind: str  # OTHER for any other virtual table, and for what SQLite could not tell


def tables_of(path: Path) -> list[Table]:
    address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as database:
        rows = database.execute("SELECT type, name, sql FROM sqlite_master").fetchall()
    with closing(sqlite3.connect(":memory:")) as empty:
        empty.execute("PRAGMA writable_schema = ON")  # or it would refuse the name sqlite_sequence
        found = [(listed_as, name, _created_by(str(sql), empty)) for listed_as, name, sql in rows]
    return [
        table or Table(str(name).lower(), OTHER)
        for listed_as, name, table in found
        if table or listed_as not in ("index", "trigger")
    ]


def _created_by(statement: str, empty: sqlite3.Connection) -> Table | None:
    """The table or view that a statement would create. SQLite parses it and asks leave, but does not run it."""
    created: list[Table] = []

    def note(action: int, name: str | None, module: str | None, *_: str | None) -> int:
        kinds = {
            sqlite3.SQLITE_CREATE_TABLE: TABLE,
            sqlite3.SQLITE_CREATE_VIEW: VIEW,
            sqlite3.SQLITE_CREATE_VTABLE: (
                SPATIAL_INDEX if str(module).lower() in _INDEX_MODULES else OTHER
            ),
        }
        if action not in kinds:
            return sqlite3.SQLITE_OK
        created.append(Table(str(name).lower(), kinds[action]))
        return sqlite3.SQLITE_DENY  # we know enough

    empty.set_authorizer(note)
    with suppress(sqlite3.Error):
        empty.execute(f"EXPLAIN {statement}")
    return created[0] if created else None
