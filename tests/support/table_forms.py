"""Random tables of inputs, written in the ways in which people and programs save them."""

import csv
import gzip
import io
import json
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import pyarrow
import pyarrow.parquet
import xlsxwriter

from indexledger.domain.inputs import KINDS

NAMES = ["NESN", "NA", "7203", "BRK.B", "Hermès", "CH0038863350", "LOW", "TOTAL", "Stock A", "0700.HK"]
HEADERS = {
    "date": ["Date", "Datum", " DATE ", "Trade Date"],
    "ex_date": ["Ex-Date", "Ex-Tag", "Date de détachement"],
    "instrument": ["Ticker", "Symbol", "Wertpapier"],
    "close": ["Close", "Schlusskurs", "Clôture", "PX_LAST"],
    "volume": ["Volume", "Volumen", "Vol."],
    "currency": ["Währung", "Devise", "CCY"],
    "amount": ["Betrag", "Montant"],
    "free_float": ["Free Float", "Streubesitz", "Flottant"],
    "rate_pct": ["Rate (%)", "Taux", "Rate Pct"],
}
MONTHS = [
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari mrt april mei juni juli augustus september oktober november december",
]
DATES = [
    *("{0:%Y-%m-%d}", "{0:%d.%m.%Y}", "{0:%d/%m/%Y}", "{0.month}/{0.day}/{0.year}", "{0:%Y%m%d}", "{0:%Y/%m/%d}"),
    *("{0:%Y-%m-%d} 00:00:00", "{0:%Y-%m-%d}T17:30:00+01:00", "{0.day}. {month} {0.year}", "{month} {0.day}, {0.year}"),
    *("{0:%d}-{month}-{0:%y}", "{0:%m/%d/%Y} 12:00:00 AM", "{serial}"),
]
MARKS = [(".", ""), (".", ""), (".", ","), (".", "'"), (".", "’"), (",", ""), (",", "."), (",", " "), (",", "\u00a0")]
PREAMBLE_ROWS = 300
WIDE = {"prices": "close", "rates": "rate_pct", "taxes": "rate_pct", "settlements": "settlement", "levels": "level"}


def random_rows(random, kind):
    """Dictionaries of typed values. The first row settles the order of day and month, and the decimal mark."""

    def number(largest, decimals):
        return Decimal(random.randint(1, largest * 10**decimals)).scaleb(-decimals)

    first = date(random.randint(1995, 2030), random.randint(1, 12), random.randint(13, 28))
    days = [first + timedelta(step) for step in sorted([0, *random.sample(range(1, 60), random.randint(0, 5))])]
    subjects = {"rates": ["EURIBOR3M", "SARON"], "taxes": ["CH", "NA", "DE"], "settlements": ["2018-03", "2018-06"]}
    subjects["holidays"] = ["XSHG", "HOUSE", "TARGET2"]
    subjects = subjects.get(kind, ["USD", "CHF", "GBp"] if kind == "fx" else NAMES)
    subjects = random.sample(subjects, random.randint(2, min(5, len(subjects))))
    rows, has_ratios = [], random.random() < 0.5
    for day in days[:1] if kind == "instruments" else days:
        for subject in subjects:
            figure = number(random.choice([9, 90, 90_000]), random.randint(0, 5)) if rows else Decimal("12.5")
            part, small = number(1, 3), number(90, 3) if rows else figure
            cells = {
                "instruments": (subject, random.choice(["CHF", "GBp"]), "XSWX", "CH", "common", None, "Müller, Söhne"),
                "prices": (day, subject, figure, random.choice([None, number(10**7, 0)])),
                "fx": (day, "EUR", subject, figure),
                "actions": (day, subject, "rights", None, None, number(9, 0), number(9, 0), figure)
                if has_ratios
                else (day, subject, "special_dividend", figure, random.choice([None, "USD"])),
                "shares": (day, subject, number(10**9, 0), part if rows else Decimal("0.5")),
                "holdings": (day, subject, 'Fonds "Léman"; A', "pension_fund", part),
                "facts": (day, subject, "book_value", figure),
                "rates": (day, subject, small * random.choice([1, -1])),
                "holidays": (day, subject),
                "compositions": (day, subject, None, figure),
                "levels": (day, subject, figure),
                "taxes": (day, subject, small),
                "settlements": (day, subject, figure),
            }[kind]
            rows.append(dict(zip(KINDS[kind].names, cells, strict=False)))
            rows[-1].pop("weight", None)
    return rows


def canonical(kind, rows):
    def cell(value):
        return f"{value.normalize():f}" if isinstance(value, Decimal) else value and str(value)

    return [tuple(cell(row.get(name)) for name in KINDS[kind].names) for row in rows]


def as_table(random, kind, rows):
    """A header and rows, long or wide, in any order."""
    rows = random.sample(rows, len(rows))
    rows = list(map(dict, rows)) if kind == "actions" else rows
    if kind in WIDE and random.random() < 0.4:
        subject = KINDS[kind].names[1]
        for row in rows:
            row.pop("volume", None)
        figures = {(row["date"], row[subject]): row[WIDE[kind]] for row in rows}
        days, subjects = (list(dict.fromkeys(key[at] for key in figures)) for at in (0, 1))
        if random.random() < 0.3:
            return [subject, *days], [[s, *(figures[d, s] for d in days)] for s in subjects]
        return [random.choice(HEADERS["date"]), *subjects], [[d, *(figures[d, s] for s in subjects)] for d in days]
    if "old" in rows[0] and random.random() < 0.7:
        form = random.choice(["{}:{}", "{}/{}", "{}-for-{}", "{} for {}"])
        for row in rows:
            row["ratio"] = form.format(row.pop("new"), row.pop("old"))
    names = random.sample(list(rows[0]), len(rows[0])) if random.random() < 0.5 else list(rows[0])
    header = [random.choice([name, name.upper(), *HEADERS.get(name, ())]) for name in names]
    return header, [[row[name] for name in names] for row in rows + random.sample(rows, random.randint(0, 1))]


def saved(random, header, rows):
    has_dates_across = isinstance(header[-1], date)
    form = random.choice([_text] * 6 + [_excel] + [_parquet, _json_lines, _json_array] * (not has_dates_across))
    data = form(random, header, rows)
    packing = random.random()
    if packing < 0.1:
        with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(zipfile.ZipInfo("export/table.csv"), data)
        return out.getvalue()
    return gzip.compress(data, mtime=0) if packing < 0.2 else data


def _framed(random, header, rows):
    title = random.choice([[], [], [["Export"]], [["Prices and more"], ["Exported:", "2024-01-31"], []]])
    title = [["A line of legal text"]] * random.choice([0] * 9 + [PREAMBLE_ROWS]) + title
    footer = random.choice([[], [], [[], ["Source: the vendor"]], [["All figures are indicative and may change"]]])
    table = [header, *rows]
    table.insert(random.randint(1, len(table)), random.choice([[], [""] * len(header)]))
    left, right = [""] * random.choice([0, 0, 1]), [""] * random.choice([0, 0, 2])
    return [*title, *([*left, *row, *right] for row in table), *footer]


def _text(random, header, rows):
    form, months, (mark, group) = (
        random.choice(DATES[:-1] if isinstance(header[-1], date) else DATES),
        random.choice(MONTHS).split(),
        random.choice(MARKS),
    )
    missing, pad = random.choice(["", "", "N/A", "#N/A N/A", "null", "-", "N/E"]), random.choice(["{}", "{}", " {} "])

    def cell(value):
        if isinstance(value, date):
            return form.format(value, month=months[value.month - 1], serial=(value - date(1899, 12, 30)).days)
        if isinstance(value, Decimal):
            return pad.format(f"{value:,f}".translate({ord(","): group, ord("."): mark}))
        return missing if value is None else pad.format(value)

    style = {"delimiter": random.choice(",;\t|"), "lineterminator": random.choice(["\n", "\r\n", "\r"])}
    writer = csv.writer(out := io.StringIO(), quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **style)
    writer.writerows(
        _framed(random, [cell(x) if isinstance(x, date) else x for x in header], [list(map(cell, row)) for row in rows])
    )
    return out.getvalue().encode(random.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


def _excel(random, header, rows):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"in_memory": True, "default_date_format": "dd.mm.yyyy"}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(_framed(random, header, rows), random.randint(0, 2)):
            sheet.write_row(at, 0, row)
    return out.getvalue()


def _parquet(random, header, rows):
    number = random.choice([float, Decimal])
    columns = [[number(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in zip(*rows, strict=True)]
    pyarrow.parquet.write_table(pyarrow.table(columns, header), out := io.BytesIO())
    return out.getvalue()


def _json_lines(_, header, rows):
    def typed(value):
        return float(value) if isinstance(value, Decimal) else str(value)

    objects = ({key: cell for key, cell in zip(header, row, strict=True) if cell is not None} for row in rows)
    return "\n".join(json.dumps(one, default=typed) for one in objects).encode()


def _json_array(random, header, rows):
    objects = list(map(json.loads, _json_lines(random, header, rows).splitlines()))
    lists = [[one.get(key) for key in header] for one in objects]
    whole = [objects, {"status": "ok", "data": objects}, [header, *lists], {"columns": header, "data": lists}]
    return json.dumps(random.choice(whole), indent=random.choice([None, 2])).encode()
