"""From DataFrames to published levels, a correction, and history in two views. The prices are made up."""

from tempfile import TemporaryDirectory

import pandas as pd

from indexledger import Ledger, Refused

closes = pd.DataFrame(
    {"ALPHA": [100.0, 102.0, 130.0, 104.0], "BETA": [50.0, 49.5, 50.5, 51.0]},
    index=pd.bdate_range("2024-01-02", periods=4, name="date"),
)

with TemporaryDirectory() as folder, Ledger(f"{folder}/ledger.db", actor="ops") as ledger:
    ledger.create("equal-weight", id="pair", start="2024-01-02", currency="EUR")
    ledger.import_("prices", closes)
    ledger.publish()

    # ALPHA closed at 103, not 130. A recorded figure cannot be imported over; it is corrected.
    right = pd.DataFrame([{"date": "2024-01-04", "instrument": "ALPHA", "close": 103}])
    try:
        ledger.import_("prices", right)
    except Refused as refusal:
        print(refusal, end="\n\n")
    proposal = ledger.correct("prices", right, id="C1", reason="Digits transposed")
    print(proposal.tables["impact"].to_string(index=False), end="\n\n")
    ledger.approve("C1", actor="oversight")

    views = {view: ledger.levels("pair", series="PR", view=view) for view in ("first-published", "official")}
    print(pd.DataFrame({view: levels.set_index("date")["level"] for view, levels in views.items()}), end="\n\n")
    print(ledger.verify())
