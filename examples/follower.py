"""Keeps a table of official levels in another SQLite file: python follower.py LEDGER TARGET

It is the eventsourcing library's own Follower. Run it again at any time: it goes on from where it stopped.
"""

import sqlite3
import sys
from contextlib import closing

from eventsourcing.system import Follower

from indexledger import Ledger


class LevelsTable(Follower):
    topics = ("levels.published",)

    def __init__(self, target):
        self.table = sqlite3.connect(target)
        self.table.execute(
            "CREATE TABLE IF NOT EXISTS levels (idx, date, series, level, PRIMARY KEY (idx, date, series))"
        )
        # The library keeps the follower's position in that file too.
        settings = {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(target)}
        super().__init__({**settings, "MAPPER_TOPIC": "indexledger:EventMapper"})

    def policy(self, domain_event, processing_event):
        """A restatement replaces a day. Doing that twice is harmless, should a run be cut short."""
        index = domain_event.header.index
        with self.table:
            for published in domain_event.event().days:
                day = published.day.isoformat()
                self.table.execute("DELETE FROM levels WHERE idx = ? AND date = ?", (index, day))
                rows = [(index, day, series, str(level)) for series, level in published.levels.items()]
                self.table.executemany("INSERT INTO levels VALUES (?, ?, ?, ?)", rows)


if __name__ == "__main__":
    with Ledger(sys.argv[1]) as ledger, LevelsTable(sys.argv[2]) as follower, closing(follower.table):
        follower.follow(ledger.application.name, ledger.application.notification_log)
        follower.pull_and_process(ledger.application.name)
        print(follower.table.execute("SELECT count(*) FROM levels").fetchone()[0], "levels")
