"""A small ledger with a token for each role, served in this process or by the real command."""

import re
import signal
import subprocess
import time
from contextlib import contextmanager

from fastapi.testclient import TestClient

from indexledger.adapters.web.access.logins import Logins
from indexledger.adapters.web.app import create_app
from indexledger.adapters.web.service import Service, Settings
from support.command import COMMAND
from support.desk import text_file

OWNERS = {"auditor": "audit", "operator": "ops", "approver": "oversight", "admin": "root-admin"}
RIGHT_CLOSE = "date,instrument,close\n2024-01-03,A,11\n"
NEXT_DAY = "date,instrument,close\n2024-01-05,A,14\n2024-01-05,B,20\n"


def fill(desk):
    """Half in A and half in B, so the levels are 100, 105, 110 and 115. C1 would make the third 105."""
    desk.index()
    desk.closes(A=[10, 11, 12, 13], B=[20, 20, 20, 20])
    desk.published()
    desk.correct("prices", text_file(RIGHT_CLOSE, "right.csv"), reason="Keyed in wrongly")


def tokens_for(desk):
    return {role: desk.token_create(owner, role=role).tables["token"].rows[0][3] for role, owner in OWNERS.items()}


def csv_file(text, name="prices.csv"):
    return {"file": (name, text.encode())}


class Site:
    def __init__(self, location, tokens, **settings):
        self.service, self.tokens, self.now = Service(location, Settings(**settings)), tokens, 0.0
        self.app = create_app(self.service, Logins(self.service.store, lambda: self.now))

    def client(self, role=None, **options):
        headers = {"Authorization": f"Bearer {self.tokens[role]}"} if role else {}
        return TestClient(self.app, headers=headers, follow_redirects=False, **options)

    def browser(self, role):
        """Logged in by cookie; `csrf` is what its forms send."""
        client = self.client()
        assert client.post("/login", data={"token": self.tokens[role]}).status_code == 303
        client.csrf = re.search(r'name="csrf" value="([^"]+)"', client.get("/verify").text)[1]
        return client

    def events(self):
        return self.service.log().records()


@contextmanager
def running(location, folder, *options, awaited=r"at (http://\S+)", **more):
    """Gives the address that `indexledger serve` prints, and ends it as Ctrl-C does."""
    log = folder / "serve.log"
    with log.open("w") as errors:
        command = [*COMMAND, "serve", "--ledger", str(location), "--port", "0", *options]
        server = subprocess.Popen(command, stderr=errors, **more)
    try:
        deadline = time.monotonic() + 120
        while not (found := re.search(awaited + r"\s", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield found[1]
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
        assert "Traceback" not in log.read_text()
    finally:
        server.kill()
        server.wait()
