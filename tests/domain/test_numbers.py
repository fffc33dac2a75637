from decimal import ROUND_DOWN, Decimal, localcontext

import pytest

from indexledger.domain.numbers import exact, plain, round_half_up, scaled


@pytest.mark.parametrize(
    ("value", "decimals", "rounded"),
    [
        ("100.125", 2, "100.13"),
        ("100.135", 2, "100.14"),
        ("-0.125", 2, "-0.13"),
        ("-0.001", 2, "0.00"),
        ("7", 3, "7.000"),
    ],
)
def test_rounding_is_half_up(value, decimals, rounded):
    assert str(round_half_up(Decimal(value), decimals)) == rounded


def test_a_tie_reached_through_thirds_still_rounds_up():
    with exact():
        tie = Decimal("9.995") * (Decimal(1) / 3 * 3)

    assert tie < Decimal("9.995")
    assert str(round_half_up(tie, 2)) == "10.00"


def test_the_callers_decimal_context_has_no_effect():
    with localcontext(prec=3, rounding=ROUND_DOWN):
        assert plain(Decimal("12345.678900")) == "12345.6789"
        assert scaled(Decimal("104.6200005"), 6) == 104_620_001
        with exact():
            assert Decimal("12345.67") * 2 == Decimal("24691.34")
