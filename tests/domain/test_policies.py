from decimal import Decimal

import pytest

from indexledger.domain.policies import PRESETS


@pytest.mark.parametrize(
    ("policy", "age", "impact_bp", "says"),
    [
        ("restate-all", 5000, "0.01", "restate"),
        ("two-day-window", 2, "900", "restate"),
        ("two-day-window", 3, "49.99", "prospective"),
        ("two-day-window", 3, "50", "committee"),
        ("material-only", 1, "1", "restate"),
        ("material-only", 2, "49.99", "prospective"),
        ("material-only", 260, "50", "restate"),
        ("material-only", 261, "900", "prospective"),
        ("never-restate", 0, "0", "prospective"),
        ("never-restate", 1, "900", "prospective"),
    ],
)
def test_a_preset_rules_by_age_and_impact(policy, age, impact_bp, says):
    assert PRESETS[policy].rule(age, Decimal(impact_bp)) == says
