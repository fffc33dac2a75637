from indexledger import Refused
from support.guideline_markets import FUTURE, LONG, PARENT, SHORT, SWISS, premia_over_two_stocks, swiss_market
from support.problems import raises_problem
from support.swiss import SUMMER, Swiss


def test_the_smi_announces_its_members_two_months_ahead(desk):
    desk.create("smi-family", start="2023-01-03")

    rows = desk.schedule("smi", first="2023-01-04", last="2023-12-29").records()
    # The review is on 15 September, and 15 July is a Saturday.
    assert [str(row["date"]) for row in rows if "changes of members" in row["detail"]] == ["2023-07-14"]


def test_an_smi_member_serves_its_notice_and_leaves_at_the_price_given(desk):
    swiss = Swiss(desk, **SUMMER)
    swiss.action("2023-08-29", "S10", "insolvency", price=50)
    desk.published(through="2023-09-06")

    # S10 is 9.0 of 179.0 million, and half of it is lost.
    assert [swiss.levels(day)["PR"] for day in ("2023-09-05", "2023-09-06")] == ["1500.00", "1462.29"]


def test_a_volatility_from_a_short_history_is_reported(desk):
    swiss_market(desk, changes={"A": {"2024-02-01": 101}}, volatility={"A": None})

    assert "12-month volatility from a much shorter history: A." in " ".join(desk.published(SWISS).warnings)


def test_a_roll_cannot_be_postponed_past_expiry(desk):
    desk.create(FUTURE, start="2024-03-01")

    with raises_problem(
        Refused, "contract-expired", day="2024-03-13", instrument="2024-03", saying="2024-03 expires on 2024-03-15"
    ):
        desk.decide("postpone", effective="2024-03-13", until="2024-03-18", reason="Thin trading")
    desk.decide("postpone", effective="2024-03-13", until="2024-03-15", reason="Thin trading")


def test_an_old_interest_rate_is_marked_as_carried(desk):
    premia_over_two_stocks(desk, last="2024-01-10")
    desk.published()

    assert [row["carried"] for row in desk.levels(PARENT, details=True).records()] == [None, None, "EURIBOR3M"]


def test_a_disruption_its_end_and_its_withdrawal_reach_the_baskets(desk):
    premia_over_two_stocks(desk)
    desk.decide("disruption", index=PARENT, effective="2024-01-10", reason="Stress")
    desk.decide("end-disruption", index=PARENT, effective="2024-01-11", reason="Calm")
    desk.decide("withdraw", index=PARENT, decision="D2", reason="Too early")

    states = {(row["decision"], row["index"], row["state"]) for row in desk.decisions().records()}
    expected = (("D1", "recorded"), ("D2", "withdrawn"), ("D3", "recorded"))
    assert states == {(name, index, state) for name, state in expected for index in (PARENT, LONG, SHORT)}
