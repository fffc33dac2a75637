"""The golden files hold the wording of the problems that are met most often, as the command line prints them."""

from pathlib import Path

import pytest

GOLDEN = Path(__file__).parent / "golden"
CREATE = "create equal-weight --id x --start 2024-01-02 --currency EUR"
FILES = {
    "prices.csv": "date,instrument,close\n2024-01-02,A,100\n2024-01-02,B,50\n2024-01-03,A,110\n2024-01-03,B,50\n",
    "other.csv": "date,instrument,close\n2024-01-03,A,111\n",
    "halved.csv": "date,instrument,close\n2024-01-04,A,55\n2024-01-04,B,50\n",
    "unclear.csv": "date,instrument,close\n01/02/2024,A,1\n",
    "rules.toml": "start = 2024-01-02\nbase_level = -1\n",
}
STORIES = {
    "refusals": [
        "status",
        CREATE,
        CREATE,
        "create rules.toml",
        "levels y",
        "import prices unclear.csv",
        "decide withdraw --index x --effective 2024-01-04 --reason why",
    ],
    "waits": [CREATE, "publish", "import prices prices.csv halved.csv", "publish", "status --check"],
    "corrections": [
        CREATE,
        "import prices prices.csv",
        "publish",
        "import prices other.csv",
        "correct prices prices.csv --reason why",
        "correct prices other.csv --reason why --actor ops",
        "approve C1 --actor ops",
        "approve C2 --actor oversight",
        "approve C1 --ruling restate --actor oversight",
    ],
}


@pytest.mark.parametrize("story", STORIES)
def test_the_wording_is_that_of_the_golden_file(story, cli, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    transcript = ""
    for command in STORIES[story]:
        done = cli(command)
        transcript += f"$ indexledger {command}  # exit {done.status}\n{done.err}"

    assert transcript.replace(f"{tmp_path}/", "") == (GOLDEN / f"{story}.txt").read_text()
