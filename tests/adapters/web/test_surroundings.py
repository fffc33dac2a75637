"""What the machine's own settings must not change."""

import mimetypes
import tempfile

from support.serving import NEXT_DAY, Site, csv_file, fill, tokens_for


def test_a_script_is_a_script_whatever_the_registry_says(desk):
    fill(desk)
    mimetypes.add_type("text/plain", ".js")
    client = Site(desk.location, tokens_for(desk)).client("auditor")

    for name in ("chart.js", "plotly.min.js"):
        assert client.get(f"/static/{name}").headers["content-type"].startswith("text/javascript")


def test_a_large_upload_never_reaches_the_disk(desk, monkeypatch):
    fill(desk)
    client, spooled = Site(desk.location, tokens_for(desk)).client("operator"), []
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", spooled.append)
    rows = "".join(f"2024-01-05,{'X' * 20}{number},10\n" for number in range(40_000))

    answer = client.post("/api/import/prices", data={"dry_run": "true"}, files=csv_file(NEXT_DAY + rows))

    assert (answer.status_code, len(rows) > 1 << 20, spooled) == (200, True, [])
