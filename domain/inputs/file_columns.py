"""Headers, columns and checks that several kinds share. The headers are English, German and French."""

from decimal import Decimal

from .file_form import FileColumn
from .file_rows import FileRows

DAY_HEADERS = "dates datum day tag jour handelstag tradedate tradingdate tradingday pricedate businessdate seance"
AS_OF_HEADERS = (
    "asof asofdate stichtag effectivedate effective validfrom gultigab valuedate observationdate referencedate"
)
TIME_HEADERS = "timestamp datetime zeitstempel zeitpunkt horodatage dateheure datumzeit"
CLOSE_HEADERS = (
    "closeprice closingprice closing closelast pxlast pxclose officialclose schlusskurs schluss cloture "
    "coursdecloture courscloture prixdecloture | last lastprice letzter letzterkurs zuletzt dernier derniercours"
)
PRICE_HEADERS = "price kurs preis cours prix"
VALUE_HEADERS = "value obsvalue wert valeur"

DATE = FileColumn(
    "date", f"{DAY_HEADERS} | {AS_OF_HEADERS} | {TIME_HEADERS} | time timeperiod period zeit | datadate dlycaldt"
)
INSTRUMENT = FileColumn(
    "instrument",
    "instrumentid | ticker symbol symbole tickersymbol kurzel mnemo securityid | isin isincode codeisin | ric "
    "| security stock wertpapier titel titre aktie identifier id code valor wkn | name company nom "
    "| tic permno | gvkey",
    syntax="identifier",
)
CLOSE = FileColumn(
    "close",
    f"{CLOSE_HEADERS} | {PRICE_HEADERS} | {VALUE_HEADERS} level indexlevel nav | prc dlyprc prccd",
    optional_with=("volume", "turnover"),
    is_price=True,
)
CURRENCY = FileColumn("currency", "ccy cur curr crncy currencycode wahrung waehrung devise monnaie")
COUNTRY = FileColumn("country", "countrycode land pays | domicile sitzland", syntax="capitals")
RATE_PCT = FileColumn(
    "rate_pct",
    "rate interestrate taxrate withholding withholdingtax zins zinssatz satz steuersatz quellensteuer taux "
    f"| fixing percent {VALUE_HEADERS} | {CLOSE_HEADERS} close",
    unit="percent",
)
# A correction's file of any kind may mark the rows that it takes away.
VOID = FileColumn("void", "voided storno")


def above_zero(number: Decimal) -> str | None:
    return None if number > 0 else "must be above zero"


def a_fraction(number: Decimal) -> str | None:
    return None if 0 <= number <= 1 else "is not a fraction from 0 to 1; write 0.65 or 65%"


def warn_of_unusual_countries(rows: FileRows) -> None:
    unusual = rows.where("country", lambda country: country is not None and len(country) != 2) & rows.given
    examples = rows.examples("country", unusual)
    rows.warn(unusual, "country", f"countries are matched by two-letter codes such as CH, unlike {examples}")
