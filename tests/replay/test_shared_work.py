"""Indices that share work record and publish what each would by itself."""

from support.desk import Desk, rulebook

TOP = '[[index]]\nname = "top-{0}"\nselection = {{ kind = "top", by = "close", count = {0} }}\n'


def test_each_index_keeps_its_own_closes_where_one_of_the_family_differs(desk):
    desk.create(rulebook("".join(TOP.format(count) for count in (1, 2, 3))))
    desk.closes(A=[30], B=[20], C=[10])
    desk.feed("prices", "date,A\n2024-01-02,33", index="top-2")
    desk.feed("prices", "date,instrument,close\n2024-01-02,A,33\n2024-01-02,B,24\n2024-01-02,C,10")
    desk.feed("prices", "date,instrument,close\n2024-01-03,A,36\n2024-01-03,B,24\n2024-01-03,C,13")
    desk.published()
    desk.fix("prices", "date,instrument,close\n2024-01-03,A,30", index="top-1")

    assert desk.series("PR", "top-1") == ["100.00", "110.00", "100.00"]
    assert desk.series("PR", "top-2") == ["100.00", "115.00", "120.00"]
    assert desk.series("PR", "top-3") == ["100.00", "110.00", "123.33"]
    desk.verified()


def test_equal_figures_of_other_instruments_are_not_taken_for_each_other(tmp_path):
    for name in "AB":
        with Desk(tmp_path / f"{name}.db") as desk:
            desk.index()
            desk.feed("prices", "date,close\n2024-01-01,10\n2024-01-02,11", instrument=name)
            desk.published()
            assert [row["instrument"] for row in desk.inputs("prices").records()] == [name, name]
