"""Seeded random markets, as tables in the canonical columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..calendars import exchange_sessions

Tables = dict[str, pd.DataFrame]
Floats = NDArray[np.float64]

_RATIOS = {
    "book_to_price": 0.6, "earnings_to_price": 0.06, "forward_earnings_to_price": 0.07, "ebitda_to_ev": 0.1,
    "fcf_to_price": 0.05,
}  # fmt: skip
# As parts of the market capitalisation.
_ACCOUNTS = {
    "net_income": 0.05, "operating_cash_flow": 0.08, "total_assets": 1.4, "long_term_debt": 0.3, "current_assets": 0.4,
    "current_liabilities": 0.3, "gross_income": 0.25, "sales": 0.8,
}  # fmt: skip


def sessions(exchange: str, first: date, last: date) -> list[str]:
    closed = set(exchange_sessions(exchange, first, last).holidays)
    return [day.isoformat() for day in pd.bdate_range(first, last).date if day not in closed]


@dataclass
class Shares:
    """Companies of falling size whose prices walk together, pay a dividend each spring, and now and then split."""

    names: Sequence[str]
    days: Sequence[str]
    rng: np.random.Generator
    largest: float = 2e11
    price: float = 120.0

    def __post_init__(self) -> None:
        rng, count = self.rng, len(self.names)
        self.capitalisation = self.largest / np.arange(1, count + 1) ** 1.1
        first_prices = self.price * rng.uniform(0.4, 2.5, count)
        self.outstanding = np.round(self.capitalisation / first_prices)
        market = rng.normal(0.0003, 0.006, (len(self.days), 1))
        steps = market + rng.normal(0, 1, (len(self.days), count)) * rng.uniform(0.006, 0.016, count)
        self.closes: Floats = first_prices * np.exp(steps.cumsum(axis=0))
        self._actions: list[dict[str, object]] = []
        for place in range(count):
            self._pay_and_split(place)

    def _pay_and_split(self, place: int) -> None:
        name, closes = self.names[place], self.closes[:, place]
        for row in range(int(self.rng.integers(55, 105)), len(self.days), 253):
            amount = max(round(float(closes[row - 1]) * self.rng.uniform(0.01, 0.035), 2), 0.01)
            closes[row:] *= 1 - amount / closes[row - 1]
            self._actions.append({"ex_date": self.days[row], "instrument": name, "kind": "dividend", "amount": amount})
        if place % 17 == 5:
            closes[(row := len(self.days) * 4 // 5 + place % 20) :] /= 2
            self._actions.append(
                {"ex_date": self.days[row], "instrument": name, "kind": "split", "new": "2", "old": "1"}
            )

    def tables(self) -> Tables:
        days, count = len(self.days), len(self.names)
        volumes = np.maximum(self.outstanding * 0.004, 2e7 / self.closes[0]) * self.rng.uniform(0.5, 1.5, (days, count))
        prices = {
            "date": np.repeat(self.days, count),
            "instrument": np.tile(self.names, days),
            "close": np.maximum(self.closes.round(2), 0.05).ravel(),
            "volume": volumes.astype(np.int64).ravel(),
        }
        shares = {
            "date": self.days[0],
            "instrument": self.names,
            "shares": self.outstanding.astype(np.int64),
            "free_float": self.rng.uniform(0.6, 1, count).round(2),
        }
        columns = ["ex_date", "instrument", "kind", "amount", "new", "old"]
        return {
            "prices": pd.DataFrame(prices),
            "actions": pd.DataFrame(self._actions, columns=columns),
            "shares": pd.DataFrame(shares),
        }

    def fundamentals(self) -> pd.DataFrame:
        """What the value and quality scores need, reported once a year."""
        typical = {name: np.full(len(self.names), ratio) for name, ratio in _RATIOS.items()}
        for suffix in ("", "_prior"):
            typical |= {name + suffix: self.capitalisation * part for name, part in _ACCOUNTS.items()}
            typical["shares_outstanding" + suffix] = self.outstanding
        typical |= {
            "total_assets_prior2": self.capitalisation * 1.4,
            "long_term_liabilities": self.capitalisation * 0.5,
        }
        reports = [
            self.facts(
                field, (figures * self.rng.uniform(0.7, 1.3, len(figures))).round(4 if field in _RATIOS else 0), day
            )
            for day in self.days[::253]
            for field, figures in typical.items()
        ]
        return pd.concat([self.facts("parent_member", "true"), *reports])

    def facts(self, field: str, values: Floats | str, day: str | None = None) -> pd.DataFrame:
        cells = values if isinstance(values, str) else [np.format_float_positional(value, trim="-") for value in values]
        return pd.DataFrame({"date": day or self.days[0], "instrument": self.names, "field": field, "value": cells})


def described(names: Sequence[str], currency: str, exchange: str, countries: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {"instrument": name, "currency": currency, "exchange": exchange, "country": countries[place % len(countries)]}
        | {"type": "common", "sector": f"Sector {place % 7}", "name": f"Simulated {name}"}
        for place, name in enumerate(names)
    )


def euro_area(count: int, first: date, last: date, rng: np.random.Generator) -> Tables:
    names, days = [f"SIM-EU{number:03}" for number in range(1, count + 1)], sessions("XPAR", first, last)
    shares = Shares(names, days, rng)
    short_rate = (2.5 + rng.normal(0, 0.01, len(days)).cumsum()).round(3)
    rates = [
        pd.DataFrame({"date": days, "name": name, "rate_pct": (short_rate + spread).round(3)})
        for name, spread in (("EURIBOR3M", 0.0), ("EURIBOR6M", 0.15))
    ]
    instruments = described(names, "EUR", "XPAR", ["DE", "FR", "IT", "ES", "NL"])
    return {"instruments": instruments, **shares.tables(), "facts": shares.fundamentals(), "rates": pd.concat(rates)}


def switzerland(first: date, last: date, rng: np.random.Generator) -> Tables:
    names = [f"SIM-CH{number:02}" for number in range(1, 61)]
    shares = Shares(names, sessions("XSWX", first, last), rng)
    family_owned = [
        shares.facts("family_pool", "true")[3::4],
        shares.facts("family_stake", rng.uniform(0.25, 0.7, 60).round(2))[3::4],
    ]
    return {"instruments": described(names, "CHF", "XSWX", ["CH"]), **shares.tables(), "facts": pd.concat(family_owned)}


def fixed_basket(isins: Sequence[str], first: date, last: date, rng: np.random.Generator) -> Tables:
    """Made-up prices under a rulebook's own ISINs, each on its home exchange."""
    homes = {
        "DE": ("EUR", "XETR"), "NL": ("EUR", "XAMS"), "FR": ("EUR", "XPAR"), "CH": ("CHF", "XSWX"),
        "DK": ("DKK", "XCSE"), "SE": ("SEK", "XSTO"), "GB": ("GBp", "XLON"),
    }  # fmt: skip
    parts = []
    for country, (currency, exchange) in homes.items():
        names = [isin for isin in isins if isin.startswith(country)]
        shares = Shares(
            names, sessions(exchange, first, last), rng, largest=2e10, price=120 if currency in ("EUR", "CHF") else 400
        )
        parts.append({"instruments": described(names, currency, exchange, [country]), **shares.tables()})
    days = sessions("XPAR", first, last)
    fx = [
        pd.DataFrame(
            {
                "date": days,
                "base": "EUR",
                "quote": quote,
                "rate": (rate * np.exp(rng.normal(0, 0.002, len(days)).cumsum())).round(4),
            }
        )
        for quote, rate in (("CHF", 0.95), ("DKK", 7.45), ("SEK", 11.3), ("GBP", 0.86), ("USD", 1.08))
    ]
    return {kind: pd.concat(part[kind] for part in parts) for kind in ("instruments", "prices", "actions")} | {
        "fx": pd.concat(fx)
    }


def futures(first: date, last: date, rng: np.random.Generator) -> Tables:
    """The three nearest quarterly contracts on each day, each a little under the one before."""
    days = sessions("XSWX", first, last)
    spot = 11_000 * np.exp(rng.normal(0.0003, 0.007, len(days)).cumsum())
    rows = [
        {
            "date": day,
            "contract": str((pd.Period(day, "Q") + ahead).asfreq("M")),
            "settlement": round(level * (1 - 0.005 * ahead)),
        }
        for day, level in zip(days, spot, strict=True)
        for ahead in range(3)
    ]
    return {"settlements": pd.DataFrame(rows)}


def client_basket(prices: pd.DataFrame, start: date) -> Tables:
    """Three baskets of eight, and the levels that another provider gave the first of them through the start."""
    weights = [20, 18, 15, 12, 10, 10, 8, 7]
    rows = [
        {"date": day, "instrument": f"SIM-CH{number:02}", "weight": f"{weight}%"}
        for shift, day in enumerate((start.isoformat(), "2024-05-31", "2024-10-31"))
        for number, weight in enumerate(weights, 31 + 2 * shift)
    ]
    closes = prices[prices["date"] <= start.isoformat()].pivot_table("close", "date", "instrument")
    first = closes[[row["instrument"] for row in rows[: len(weights)]]]
    levels = (first / first.iloc[0] * weights).sum(axis="columns") * 10
    past = pd.DataFrame({"date": levels.index, "level": levels.round(2).to_numpy()})
    return {
        "compositions": pd.DataFrame(rows),
        "levels": pd.concat(past.assign(series=s) for s in ("PR", "NTR", "GTR")),
    }
