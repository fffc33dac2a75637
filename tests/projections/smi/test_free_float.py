import pytest

from support.desk import rulebook
from support.problems import assert_waits
from support.swiss import Swiss

DAY = {"first": "2023-11-20", "start": "2023-11-20", "last": "2023-11-20"}


def test_free_float_is_what_the_large_holders_leave(desk):
    swiss = Swiss(desk, **DAY, types={"S08": "participation", "S09": "bonus_certificate"})
    stakes = {
        "S01": ["Family,person,0.30,", "Partner,company,0.05,"],  # 5% is reached
        "S02": ["Small,person,0.0499,"],
        "S03": ["One,person,0.03,Pool", "Two,person,0.02,Pool", "Three,person,0.04,"],
        "S04": [
            f"{kind},{kind},0.10," for kind in ("nominee", "trustee", "fund", "Pension fund", "investment_company")
        ],
        "S05": ["One,person,0.03,Pool", "Fund,fund,0.10,Pool"],  # an exempt holder does not lift its group
        "S06": ["Founder,long_term,0.02,"],
        "S08": ["Family,person,0.60,"],
        "S09": ["Family,person,0.60,"],
    }
    swiss.feed("holdings", *(f"2023-01-02,{name},{row}" for name, rows in stakes.items() for row in rows))
    swiss.feed("holdings", "2023-01-02,S07,Seller,person,0.4,", "2023-06-01,S07,Seller,person,0,")
    swiss.feed("holdings", "2023-11-21,S10,Later,person,0.4,", "2023-01-02,S11,Family,person,0.4,")
    swiss.feed("shares", "2023-11-20,S11,89000,0.9", "2023-11-20,S09,91000,0.5")
    desk.published("smi-expanded")
    shares = swiss.shares("2023-11-20", "smi-expanded")
    assert [shares[f"S{n:02}"] for n in range(1, 12)] == [
        *(64350, 98000, 92150, 96000, 95000, 92120),  # 99,000 × 0.65; 97,000 × 0.95; 94,000 × 0.98
        *(93000, 92000, 91000, 90000, 80100),  # a given free float counts, except for a certificate
    ]


def test_stakes_above_the_whole_make_publication_wait(desk):
    swiss = Swiss(desk, **DAY)
    swiss.feed("holdings", "2023-01-02,S01,Seller,person,0.6,", "2023-06-01,S01,Buyer,person,0.6,")
    assert_waits(
        desk.publish("smi"),
        "stakes-above-whole",
        day="2023-11-20",
        instrument="S01",
        saying=r"The holdings of S01 sum to 120\.00%",
    )


@pytest.mark.parametrize(("threshold", "expected"), [(5, 1000), (3, 960)])
def test_any_index_can_derive_free_float_with_its_own_threshold(desk, threshold, expected):
    desk.create(rulebook(f'weighting.kind = "float-capitalisation"\nfree_float.threshold_pct = {threshold}'))
    desk.closes(A=[10])
    desk.feed("shares", "date,instrument,shares\n2024-01-01,A,1000")
    desk.feed("holdings", "date,instrument,holder,holder_type,stake\n2024-01-01,A,Family,person,0.04")
    desk.published()
    assert desk.held("2024-01-01", "shares") == {"A": expected}
