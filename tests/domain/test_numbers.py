from decimal import ROUND_DOWN, Decimal, localcontext

import pytest

from indexledger.domain.numbers import all_scaled, all_unscaled, exact, plain, round_half_up, scaled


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


def test_many_figures_are_scaled_half_up_and_unscaled_exactly():
    figures = ["104.6200005", "104.62000049", "-0.0000025", "0", "1E+30", "123456789012345678901234567890.1234565"]
    units = [104_620_001, 104_620_000, -3, 0, 10**36, 123456789012345678901234567890_123457]
    with localcontext(prec=3, rounding=ROUND_DOWN):
        assert list(all_scaled(map(Decimal, figures), 6)) == units
        assert list(map(str, all_unscaled([104_620_001, -3, 0], 6))) == ["104.620001", "-0.000003", "0.000000"]
