"""Triggers that keep events, payloads and documents append-only, whichever program writes to the database."""

from sqlalchemy import Connection

from .ledger_row import is_first_format
from .schema import APPEND_ONLY, NAME, documents, events, ledger, payloads, table_names

_REFUSAL = "the ledger is append-only"
_OUT_OF_TURN = (
    f"NEW.id <> coalesce((SELECT max(id) FROM {events.name}), 0) + 1 OR NEW.originator_version <> coalesce("
    f"(SELECT max(originator_version) FROM {events.name} WHERE originator_id = NEW.originator_id), 0) + 1"
)
_KEPT_ALREADY = (
    f"EXISTS (SELECT 1 FROM {documents.name} WHERE rowid = NEW.rowid OR (sha256 = NEW.sha256 AND part = NEW.part))"
)
# INSERT OR REPLACE fires no delete trigger, so an insertion must not meet a row that is there.
_SQLITE_OCCASIONS = {
    **{f"{t.name}_no_{verb.lower()}": f"{verb} ON {t.name}" for t in APPEND_ONLY for verb in ("UPDATE", "DELETE")},
    f"{events.name}_in_turn": f"INSERT ON {events.name} WHEN {_OUT_OF_TURN}",
    f"{documents.name}_once": f"INSERT ON {documents.name} WHEN {_KEPT_ALREADY}",
    f"{payloads.name}_once": f"INSERT ON {payloads.name} WHEN "
    f"EXISTS (SELECT 1 FROM {payloads.name} WHERE rowid = NEW.rowid OR sha256 = NEW.sha256)",
}
_SQLITE = {
    name: f"CREATE TRIGGER {name} BEFORE {occasion} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    for name, occasion in _SQLITE_OCCASIONS.items()
}

_RAISE = f"RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}';"
# By name: the table, the occasion, how often, pg_trigger's code for those two, and the function's body.
_POSTGRES = {
    **{
        f"{t.name}_no_change": (t.name, "UPDATE OR DELETE OR TRUNCATE", "STATEMENT", 58, f"BEGIN {_RAISE} END")
        for t in APPEND_ONLY
    },
    f"{events.name}_in_turn": (
        *(events.name, "INSERT", "ROW", 7),
        f"BEGIN IF {_OUT_OF_TURN} THEN {_RAISE} END IF; RETURN NEW; END",
    ),
}
_POSTGRES_IN_FORCE = f"""
    SELECT tgname, relname, tgtype, prosrc FROM pg_trigger
    JOIN pg_class ON pg_class.oid = tgrelid JOIN pg_proc ON pg_proc.oid = tgfoid
    WHERE starts_with(tgname, '{NAME}') AND pg_table_is_visible(tgrelid)
    AND tgenabled IN ('O', 'A') AND tgqual IS NULL AND tgattr = ''
"""


def missing(connection: Connection) -> list[str]:
    """The triggers that are gone, switched off or rewritten."""
    return [name for name in _not_in_force(connection) if not name.startswith(_later_tables(connection))]


def _later_tables(connection: Connection) -> tuple[str, ...]:
    return (payloads.name,) if ledger.name in table_names(connection) and is_first_format(connection) else ()


def _not_in_force(connection: Connection) -> list[str]:
    if connection.dialect.name == "sqlite":
        found = set(connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'").scalars())
        return [name for name, statement in _SQLITE.items() if statement not in found]
    found = {tuple(row) for row in connection.exec_driver_sql(_POSTGRES_IN_FORCE)}
    return [name for name, (table, _, _, code, body) in _POSTGRES.items() if (name, table, code, body) not in found]


def install(connection: Connection, only: str = NAME) -> None:
    """`only` names a table."""
    for name in (name for name in missing(connection) if name.startswith(only)):
        _remove(connection, name)
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(_SQLITE[name])
            continue
        table, occasion, each, _, body = _POSTGRES[name]
        # A plan made while the table was empty would read all of it for every new row.
        connection.exec_driver_sql(
            f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off AS $${body}$$"
        )
        connection.exec_driver_sql(
            f"CREATE TRIGGER {name} BEFORE {occasion} ON {table} FOR EACH {each} EXECUTE FUNCTION {name}()"
        )


def remove(connection: Connection) -> None:
    for name in _SQLITE if connection.dialect.name == "sqlite" else _POSTGRES:
        _remove(connection, name)


def _remove(connection: Connection, name: str) -> None:
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}")
    else:
        connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name} ON {_POSTGRES[name][0]}")
        connection.exec_driver_sql(f"DROP FUNCTION IF EXISTS {name} CASCADE")
