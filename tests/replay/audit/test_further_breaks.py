from support.desk import text_file, weekdays

DAYS = weekdays("2024-01-01", 12)


def test_each_break_gets_its_own_cause(desk):
    """The provider has A at 102.45 on the 2nd, taxes B's dividend at 15%, and has a dividend of 3 for A on the 11th."""
    desk.index("base_level = 1000")
    desk.feed("instruments", "instrument,currency,country\nA,EUR,GB\nB,EUR,CH")
    desk.closes(A=[100, 120.45, *[100] * 6, *[97] * 4], B=[100] * 4 + [90] * 8)
    desk.actions({"ex_date": DAYS[4], "instrument": "B", "kind": "dividend", "amount": 10})
    desk.published()
    price = [1000, 1012.25, 1000, 1000, *[950] * 4, *[935] * 4]
    # 950 ÷ (1000 − 42.5), and then nothing lost to A's fall.
    net = [1000, 1012.25, 1000, 1000, *[992.17] * 8]
    rows = (f"{day},{pr:.2f},{ntr:.2f}" for day, pr, ntr in zip(DAYS, price, net, strict=True))

    report = desk.reconcile("x", text_file("\n".join(["date,PR,NTR", *rows])))

    assert report.tables["causes"].rows[0][:3] == ["mistyped close", "A", "102.45 in place of 120.45"]
    assert [(str(row[0]), *row[3:]) for row in report.tables["later_breaks"].rows] == [
        (DAYS[4], "wrong tax rate", "CH", "15% in place of 35%"),
        (DAYS[8], "missed dividend", "A", f"a dividend of 3 on {DAYS[8]}, which this ledger lacks"),
    ]


def test_a_gap_with_no_cause_counts_once(desk):
    desk.index()
    desk.closes(A=[100] * 12)
    desk.published()
    rows = (f"{day},{level}" for day, level in zip(DAYS, [100, *[97.37] * 5, *[93.11] * 6], strict=True))

    report = desk.reconcile("x", text_file("\n".join(["date,PR", *rows])))

    assert [(str(row[0]), row[3]) for row in report.tables["later_breaks"].rows] == [(DAYS[6], None)]
