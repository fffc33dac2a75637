"""A simulated Swiss market for the built-in SMI family, simple enough to follow by hand.

S01 to S60 close at 100 every day. Sn has (100 − n) thousand shares and trades a hundredth of them a day, so it ranks
n-th. The SMI is then worth 179.0 million, the SMIM 193.5 million and the SMI Expanded 372.5 million.
"""

from datetime import date, timedelta

from indexledger.adapters.rulebooks import built_in_text
from support.desk import text_file

FAMILY = ("smi", "smim", "smi-expanded")
HOLIDAYS = {"2023-08-01", "2023-12-25", "2023-12-26", "2024-01-01", "2024-01-02", "2024-03-29", "2024-04-01"}
HOLIDAYS |= {"2024-05-01", "2024-05-09", "2024-05-20", "2024-08-01"}
# Before September's review (cut-off 8th, review 15th), and before December's (likewise).
SUMMER = {"first": "2023-06-01", "start": "2023-08-28", "last": "2023-09-19"}
WINTER = {"first": "2023-11-01", "start": "2023-11-20", "last": "2023-12-20"}


def s(*numbers):
    """s(1, range(3, 5)) is {S01, S03, S04}."""
    return {f"S{n:02}" for each in numbers for n in (each if isinstance(each, range) else [each])}


def top(count):
    return s(range(1, count + 1))


def sessions(first, last):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    days = (first + timedelta(days=n) for n in range((last - first).days + 1))
    return [day.isoformat() for day in days if day.weekday() < 5 and day.isoformat() not in HOLIDAYS]


class Swiss:
    def __init__(self, desk, *, first, start, last, shares=(), closes=(), volumes=(), types=(), rules=(), count=60):
        """`closes` are by instrument and by the day from which they hold; None for no close. `rules` edit the text."""
        self.desk, self.start = desk, start
        text = built_in_text("smi-family")
        for old, new in dict(rules).items():
            assert old in text
            text = text.replace(old, new)
        desk.create(text_file(text, "smi-family.toml"), start=start)
        usual = {name: (100 - int(name[1:])) * 1000 for name in sorted(top(count))}
        counts, closes, volumes, types = usual | dict(shares), dict(closes), dict(volumes), dict(types)
        self.feed("instruments", *(f"{name},CHF,XSWX,CH,{types.get(name, 'common')}" for name in counts))
        self.feed("shares", *(f"{first},{name},{count}," for name, count in counts.items() if count))
        rows = []
        for name, count in counts.items():
            close, volume = 100, volumes.get(name, (count or 0) // 100)
            for day in sessions(first, last):
                close = closes.get(name, {}).get(day, close)
                rows += [f"{day},{name},{close},{volume}"] if close else []
        self.feed("prices", *rows)

    def feed(self, kind, *rows):
        header = {
            "instruments": "instrument,currency,exchange,country,type",
            "prices": "date,instrument,close,volume",
            "shares": "date,instrument,shares,free_float",
            "facts": "date,instrument,field,value",
            "holdings": "date,instrument,holder,holder_type,stake,group",
        }[kind]
        self.desk.feed(kind, "\n".join([header, *rows]), decimal=".")

    def action(self, ex_date, instrument, kind, **terms):
        self.desk.actions({"ex_date": ex_date, "instrument": instrument, "kind": kind, **terms})

    def decide(self, kind, index, effective, **terms):
        terms.setdefault("announced", "2023-01-02")
        return self.desk.decide(kind, index=index, effective=effective, reason="The committee's view", **terms)

    def members(self, day, index="smi"):
        return set(self.desk.held(day, index=index))

    def tiers(self, day):
        """The SMI and the SMIM, once it is seen that together they are the SMI Expanded."""
        smi, smim, expanded = (self.members(day, index) for index in FAMILY)
        assert not smi & smim
        assert smi | smim == expanded
        return smi, smim

    def shares(self, day, index="smi"):
        return self.desk.held(day, "shares", index)

    def weights(self, day, *names):
        """Of the SMI, in percent to two decimals."""
        weights = self.desk.held(day, index="smi")
        return [f"{weights[name] * 100:.2f}" for name in names]

    def levels(self, day, index="smi", **options):
        return {row[1]: f"{row[2]:f}" for row in self.desk.levels(index, first=day, last=day, **options).rows}

    def reviews(self, kind, index="smi"):
        return [str(row["date"]) for row in self.desk.reviews(index).records() if row["kind"] == kind]

    def never_moves(self):
        for index, base in zip(FAMILY, ("1500.00", "1000.00", "1000.00"), strict=True):
            assert {*self.desk.series("PR", index), *self.desk.series("TR", index)} == {base}
