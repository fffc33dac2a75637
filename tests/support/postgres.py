"""A real, throwaway PostgreSQL server on the loopback address.

`python tests/support/postgres.py COMMAND...` runs a command with INDEXLEDGER_CASE_URL set to an empty database.
"""

import sys
from pathlib import Path

if __name__ == "__main__":
    # The helpers beside this script would otherwise stand in for libraries of the same name.
    sys.path = [folder for folder in sys.path if Path(folder).resolve() != Path(__file__).resolve().parent]

import itertools
import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile

import psycopg

NOT_INSTALLED = "PostgreSQL's initdb and pg_ctl are not installed"


def find_programs():
    """The folder that holds initdb and pg_ctl, or None."""
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name), reverse=True)
    folders = [Path(on_path).resolve().parent] if on_path else []
    return next((f for f in folders + debian if (f / "initdb").exists() and (f / "pg_ctl").exists()), None)


class Postgres:
    """A context manager. Its databases sort text by a language's rules where they can, as most real ones do."""

    def __init__(self, durable=False):
        self._fsync = "on" if durable else "off"
        self.password = secrets.token_hex(12)
        self._programs = find_programs()
        self._numbers = itertools.count(1)
        # The server refuses to run as root.
        nobody = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
        self._as_user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []} if nobody else {}

    def __enter__(self):
        # Not under TMPDIR as root, where that may be closed to other users.
        self._folder = Path(tempfile.mkdtemp(prefix="indexledger-postgres-", dir="/tmp" if self._as_user else None))
        try:
            self._initialise()
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", 0))
                self.port = probe.getsockname()[1]
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        try:
            self.stop()
        finally:
            shutil.rmtree(self._folder)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync={self._fsync}"
        self._run("pg_ctl", "start", "-D", "data", "-w", "-l", "log", "-o", options)

    def stop(self, mode="immediate"):
        """By default as in a crash: connections are cut, and the next start recovers from the log."""
        if (self._folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "-D", "data", "-w", "-m", mode)

    def restart(self, mode="immediate"):
        self.stop(mode)
        self.start()

    def url(self, database):
        return f"postgresql://ledger:{self.password}@127.0.0.1:{self.port}/{database}"

    def create_database(self):
        """Returns its URL."""
        name = f"ledger_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def drop_database(self, url):
        self.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def _initialise(self):
        (self._folder / "password").write_text(self.password)
        if self._as_user:
            for path in (self._folder, self._folder / "password"):
                os.chown(path, self._as_user["user"], self._as_user["group"])
        initdb = ("initdb", "data", "--username=ledger", "--pwfile=password", "--auth=scram-sha-256", "--no-sync")
        try:
            self._run(*initdb, "--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en")
        except RuntimeError:
            self._run(*initdb, "--encoding=UTF8", "--locale=C")

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments]
        done = subprocess.run(command, cwd=self._folder, capture_output=True, text=True, **self._as_user)
        if done.returncode:
            log = self._folder / "log"
            raise RuntimeError(f"{program} failed: {done.stderr}{log.read_text() if log.exists() else ''}")


def main(command):
    if not command or not find_programs():
        return NOT_INSTALLED if command else __doc__
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    with Postgres() as server:
        return subprocess.run(command, env={**os.environ, "INDEXLEDGER_CASE_URL": server.create_database()}).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
