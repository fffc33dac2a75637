"""Simulated markets. Their rows are the right inputs, and their moves are too small to make any check wait.

Each stock has a part, so that a life can be written without calculating an index. A is far the largest, and so a member
of any selection. G is far the smallest, and no ranking selects it. B to F compete for the seats between them: B may
trade abroad, and only C may leave the market. N lists during the story, and S is spun off.
"""

from dataclasses import dataclass, field
from datetime import date

from stories.rows import Row, dated

STOCKS = "ABCDEFG"
RATES = ("OLD", "NEW")
CONTRACTS = ("2024-02", "2024-03", "2024-04", "2024-05", "2024-06", "2024-07")

# The terms of each action, and the part of the price that it leaves.
ACTIONS = {
    "dividend": ({"amount": 2}, 0.98),
    "special_dividend": ({"amount": 5}, 0.95),
    "capital_repayment": ({"amount": 3}, 0.97),
    "split": ({"new": 2, "old": 1}, 0.5),
    "stock_dividend": ({"new": 1, "old": 10}, 0.91),
    "rights": ({"new": 1, "old": 4, "price": 60}, 0.92),
    "share_change": ({}, 1),
    "spin_off": ({"new": 1, "old": 5, "price": 50, "other": "S"}, 0.9),
    "rename": ({}, 1),
    "takeover": ({}, 1),
    "merger": ({"new": 1, "old": 1, "other": "F"}, 1),
    "delisting": ({}, 1),
    "insolvency": ({}, 1),
}
EXITS = ("takeover", "merger", "delisting", "insolvency")


@dataclass
class Stock:
    name: str
    exchange: str | None
    listed: date
    currency: str = "EUR"
    first_close: int = 100
    # The kind of action on each ex-date.
    actions: dict = field(default_factory=dict)

    def id_on(self, day):
        is_renamed = any(kind == "rename" and ex_date <= day for ex_date, kind in self.actions.items())
        return f"{self.name}2" if is_renamed else self.name

    def trades_on(self, day):
        has_left = any(kind in EXITS and ex_date <= day for ex_date, kind in self.actions.items())
        return day >= self.listed and not has_left


def stock_market(chance, timeline, *, currencies, new_stocks, described=True, marked=False):
    """Return the rows of a stock market. With `marked`, each close names its currency."""
    stocks = _stocks(chance, timeline, currencies, new_stocks)
    rows = []
    for stock in stocks:
        if described:
            rows.append(_description(chance, stock))
        rows += _company_data(chance, stock, timeline)
        rows += _actions(stock)
        rows += _closes(chance, stock, timeline, marked)
    if currencies:
        rows += _exchange_rates(chance, timeline)
    rows.append(dated("taxes", chance.choice(timeline.days[:5]), country="DE", rate_pct=chance.randint(10, 30)))
    return rows


def _stocks(chance, timeline, currencies, new_stocks):
    first_day = timeline.sessions()[0]
    stocks = {name: Stock(name, timeline.home, first_day) for name in STOCKS}
    if timeline.home and chance.random() < 0.7:
        stocks["B"].exchange = "XNYS"
    if currencies:
        stocks["A"].currency = chance.choice(["EUR", "USD"])
        stocks["B"].currency = "USD"
        stocks["E"].currency = chance.choice(["EUR", "GBP"])

    def add_action(name, kinds, days):
        stock = stocks[name]
        free = [day for day in days if day in timeline.sessions(stock.exchange) and day not in stock.actions]
        stock.actions[chance.choice(free)] = chance.choice(kinds)

    # An early dividend sets the price and return series apart.
    add_action("A", ["dividend"], timeline.days[1:4])
    later = timeline.days[2:-1]
    add_action("A", ["split", "dividend", "special_dividend"], later)
    add_action("B", ["dividend", "capital_repayment", "rights"], later)
    add_action("D", ["dividend", "stock_dividend", "split", "share_change"], later)
    if chance.random() < 0.5:
        add_action(chance.choice("ADE"), ["rename"], later)
    if chance.random() < 0.4:
        add_action("C", EXITS, later)
    if new_stocks:
        stocks["N"] = Stock("N", timeline.home, chance.choice(timeline.days[3:8]))
    if new_stocks and chance.random() < 0.4:
        add_action("F", ["spin_off"], later)
        stocks["S"] = Stock("S", timeline.home, min(stocks["F"].actions), first_close=50)
    return list(stocks.values())


def _description(chance, stock):
    cells = {"instrument": stock.name, "currency": stock.currency, "country": chance.choice(["DE", "FR"])}
    if stock.exchange:
        cells["exchange"] = stock.exchange
    return Row("instruments", stock.listed, cells)


def _size(chance, stock):
    """Return a share count or a day's volume that suits the stock's part."""
    scale = {"A": 600, "G": 5}.get(stock.name, 100)
    return scale * chance.randint(80, 120)


def _company_data(chance, stock, timeline):
    name = stock.name
    rows = [dated("shares", stock.listed, instrument=name, shares=_size(chance, stock))]
    if name in "BEF":
        day = chance.choice(timeline.days[1:])
        rows.append(dated("shares", day, instrument=stock.id_on(day), shares=_size(chance, stock)))
    if name in "DE":
        stake = f"0.{chance.randint(10, 30)}"
        rows.append(dated("holdings", stock.listed, instrument=name, holder="H", holder_type="family", stake=stake))
    if name == "F":
        rows.append(dated("facts", stock.listed, instrument=name, field="eligible", value="true"))
    return rows


def _actions(stock):
    rows = []
    for day, kind in stock.actions.items():
        if kind == "rename":
            rows.append(dated("actions", day, instrument=stock.name, kind=kind, other=stock.id_on(day)))
        else:
            terms, _ = ACTIONS[kind]
            rows.append(dated("actions", day, instrument=stock.id_on(day), kind=kind, **terms))
    return rows


def _closes(chance, stock, timeline, marked):
    rows = []
    close = stock.first_close
    mark = {"currency": stock.currency} if marked else {}
    for day in filter(stock.trades_on, timeline.sessions(stock.exchange)):
        if day in stock.actions:
            _, part_left = ACTIONS[stock.actions[day]]
            close *= part_left
        close *= chance.uniform(0.98, 1.02)
        volume = _size(chance, stock)
        rows.append(dated("prices", day, instrument=stock.id_on(day), close=f"{close:.2f}", volume=volume, **mark))
    return rows


def _exchange_rates(chance, timeline):
    rows = []
    for quote, rate in {"USD": 1.08, "GBP": 0.86}.items():
        for day in timeline.sessions():
            rate *= chance.uniform(0.995, 1.005)
            rows.append(dated("fx", day, base="EUR", quote=quote, rate=f"{rate:.4f}"))
    return rows


def interest_rates(chance, timeline):
    """Return daily fixings of two rates. They lie a point or more apart, so that a level shows which one it used."""
    rows = []
    for name, lowest in zip(RATES, (2, 4), strict=True):
        for day in timeline.sessions():
            rows.append(dated("rates", day, name=name, rate_pct=f"{lowest + chance.random():.2f}"))
    return rows


def settlements(chance, timeline):
    rows = []
    for contract in CONTRACTS:
        price = chance.uniform(95, 105)
        for day in timeline.sessions():
            price *= chance.uniform(0.98, 1.02)
            rows.append(dated("settlements", day, contract=contract, settlement=f"{price:.2f}"))
    return rows


def given_baskets(chance, timeline):
    """Return a basket for the start and one for a later day. Both hold A, and neither holds C, which may leave."""
    rows = []
    for day in (timeline.start, chance.choice(timeline.days[5:-3])):
        for name in "ABF":
            rows.append(dated("compositions", day, instrument=name, shares=chance.randint(50, 150)))
    return rows
