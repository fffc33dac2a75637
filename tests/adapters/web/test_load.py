"""Fifty clients at once, against the real command on loopback."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import httpx
import pytest

from support.desk import Desk, weekdays
from support.serving import csv_file, fill, running, tokens_for

pytestmark = pytest.mark.slow

CLIENTS, INDICES, DAYS = 50, 5, 10


def test_fifty_clients_read_and_write_with_no_error_and_nothing_lost(location, tmp_path):
    """Each client brings one day of one index, in no set order; then all publish at once."""
    days, names = weekdays("2024-01-01", DAYS), [f"load-{number}" for number in range(INDICES)]
    with Desk(location) as desk:
        fill(desk)
        tokens = tokens_for(desk)
        for name in names:
            desk.index(name=name)
    together = Barrier(CLIENTS, timeout=120)

    def client(number):
        name, place = names[number % INDICES], number // INDICES
        closes = csv_file(f"date,instrument,close\n{days[place]},A,{100 + place}\n")
        headers = {"Authorization": f"Bearer {tokens['admin']}"}
        # No TLS is used, and loading the certificates for each client would take longer than the test.
        with httpx.Client(base_url=address, headers=headers, timeout=100, trust_env=False, verify=False) as http:
            together.wait()
            answers = [
                http.get("/api/indices/x/levels"),
                http.post("/api/import/prices", data={"index": name}, files=closes),
                http.get("/api/log", params={"after": number}),
                http.post("/api/communication", data={"index": "x", "party": "The vendor", "text": f"Call {number}"}),
                http.post("/api/corrections/C1/approve"),
                http.get("/api/status", params={"index": name}),
            ]
            together.wait()
            answers += [
                http.post("/api/publish", json={"index": name, "through": days[place]}),
                http.get(f"/indices/{name}"),
            ]
        return [(answer.url.path, answer.text[:300]) for answer in answers if answer.status_code != 200]

    with running(location, tmp_path) as address, ThreadPoolExecutor(CLIENTS) as pool:
        assert [error for errors in pool.map(client, range(CLIENTS)) for error in errors] == []

    with Desk(location) as desk:
        for name in names:
            assert desk.series(index=name) == [f"{100 + place}.00" for place in range(DAYS)]
        assert sorted(row["text"] for row in desk.records().records()) == sorted(f"Call {n}" for n in range(CLIENTS))
        assert len(desk.log(topic="correction.approved").rows) == 1
        report = desk.verify(workers=1)
        assert report.status == "ok"
        assert [row["days"] for row in report.tables["indices"].records()] == [DAYS] * INDICES + [4]
