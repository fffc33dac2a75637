"""From format 1 to 2: tables are added, inside the transaction of a write. No event is touched."""

from dataclasses import replace

from sqlalchemy import Connection

from . import guards
from .ledger_row import read_ledger_row
from .schema import FORMAT, SINCE_FORMAT_2, events, payloads, table_names

_OWNER = f"""
    SELECT relowner::regrole::text FROM pg_class WHERE oid = '{events.name}'::regclass
    AND pg_has_role(relowner, 'MEMBER') AND has_schema_privilege(relowner, relnamespace, 'CREATE')
"""
_GRANTS = f"""
    SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_class, aclexplode(relacl) WHERE oid = '{events.name}'::regclass
"""


def migrate(connection: Connection) -> None:
    """On PostgreSQL only the tables' owner may. Another role goes on writing format 1."""
    if connection.dialect.name == "sqlite":
        _add_tables(connection)
    elif owner := connection.exec_driver_sql(_OWNER).scalar():
        _as_written(connection, f"SET LOCAL ROLE {owner}")
        grants = connection.exec_driver_sql(_GRANTS).all()
        # Whoever could use the ledger before can use all of it afterwards.
        for table in _add_tables(connection):
            for privilege, role in grants:
                _as_written(connection, f"GRANT {privilege} ON {table} TO {role}")


def _add_tables(connection: Connection) -> list[str]:
    row, present = read_ledger_row(connection), table_names(connection)
    new = [table for table in SINCE_FORMAT_2 if table.name not in present]
    for table in new:
        table.create(connection)
    replace(row, format=FORMAT).write(connection)
    # A trigger that was lost stays lost, for `verify` to report.
    guards.install(connection, only=payloads.name)
    return [table.name for table in new]


def _as_written(connection: Connection, statement: str) -> None:
    """The server has quoted the role's name, which may hold what the driver would take for a parameter."""
    connection.exec_driver_sql(statement, execution_options={"no_parameters": True})
