"""What files call each column, in English, German and French."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from ....domain.inputs import InputKind
from ..limits import COLUMNS
from .dates import is_date
from .numbers import CURRENCY
from .words import folded, trimmed

# Dates stand among a row's first cells or its last.
EDGE = 15
# Names are compared without case, accents, spaces and signs. A bar parts better names from lesser ones.
_DAY = "dates datum day tag jour handelstag tradedate tradingdate tradingday pricedate businessdate seance"
_AS_OF = "asof asofdate stichtag effectivedate effective validfrom gultigab valuedate observationdate referencedate"
_MOMENT = "timestamp datetime zeitstempel zeitpunkt horodatage dateheure datumzeit"
_CLOSE = (
    "closeprice closingprice closing closelast pxlast pxclose officialclose schlusskurs schluss cloture "
    "coursdecloture courscloture prixdecloture | last lastprice letzter letzterkurs zuletzt dernier derniercours"
)
_PRICE = "price kurs preis cours prix"
_VALUE = "value obsvalue wert valeur"
_NAMES = {
    "date": f"{_DAY} | {_AS_OF} | {_MOMENT} | time timeperiod period zeit | datadate dlycaldt",
    "ex_date": "exday extag exdatum exdividenddate exdivdate datededetachement detachement | date datum effectivedate",
    "time": f"{_MOMENT} tradetime zeit uhrzeit heure | date datum",
    "instrument": "instrumentid | ticker symbol symbole tickersymbol kurzel mnemo securityid | isin isincode codeisin "
    "| ric | security stock wertpapier titel titre aktie identifier id code valor wkn | name company nom "
    "| tic permno | gvkey",
    "close": f"{_CLOSE} | {_PRICE} | {_VALUE} level indexlevel nav | prc dlyprc prccd",
    "volume": "vol pxvolume volumen stuck stucke stuckzahl sharestraded tradedvolume totalvolume handelsvolumen",
    "turnover": "umsatz valuetraded tradedvalue capitaux montantechange",
    "currency": "ccy cur curr crncy currencycode wahrung waehrung devise monnaie",
    "exchange": "mic exchangecode borse boerse handelsplatz bourse | venue market marche",
    "country": "countrycode land pays | domicile sitzland",
    "type": "securitytype sharetype instrumenttype typ gattung",
    "sector": "gics gicssector sektor secteur | industry branche",
    "name": "companyname securityname bezeichnung nom libelle | company firma unternehmen societe",
    "isin": "isincode codeisin idisin",
    "ric": "riccode reuters",
    "base": "basecurrency baseccy basis basiswahrung devisedebase currencydenom | from fromcurrency von",
    "quote": "quotecurrency quoteccy countercurrency kurswahrung devisedecotation | to tocurrency nach "
    "| currency ccy wahrung devise",
    "pair": "currencypair ccypair wahrungspaar paire | symbol ticker instrument",
    "rate": f"fxrate exchangerate wechselkurs devisenkurs taux tauxdechange | {_CLOSE} close | {_PRICE} mid {_VALUE}",
    "kind": "action actiontype event eventtype eventcode caev corporateaction ereignis massnahme evenement "
    "| type typ art",
    "amount": "grossamount betrag montant | dividend dividends dividende cashamount "
    "| divcash dividendamount exdividend",
    "new": "newshares rationew neu neue nouveau nouvelles",
    "old": "oldshares ratioold alt alte ancien anciennes",
    "price": f"subscriptionprice bezugspreis {_PRICE} | last lastprice tradeprice",
    "ratio": "splitratio stocksplits stocksplit split splits splitfactor splitcoefficient verhaltnis parite",
    "other": "otherinstrument newinstrument",
    "id": "actionid eventid reference ref referenz",
    "basis": "termsbasis",
    "status": "eventstatus actionstatus statut",
    "shares": "sharesoutstanding numberofshares sharecount totalshares aktien anzahlaktien aktienanzahl "
    "nombredactions nombredetitres | anzahl actions",
    "free_float": "float freefloatfactor ff streubesitz flottant",
    "holder": "shareholder holdername owner investor aktionar actionnaire detenteur",
    "holder_type": "shareholdertype investortype aktionarstyp typedactionnaire | type typ category",
    "stake": "holding ownership anteil beteiligung participation",
    "group": "holdergroup gruppe groupe",
    "field": "fact attribute item feld merkmal champ",
    "value": "wert valeur",
    "rate_pct": "rate interestrate taxrate withholding withholdingtax zins zinssatz satz steuersatz quellensteuer taux "
    f"| fixing percent {_VALUE} | {_CLOSE} close",
    "contract": "contractmonth deliverymonth kontrakt contrat | expiry maturity verfall echeance",
    "settlement": "settle settlementprice pxsettle abrechnungspreis coursdecompensation "
    f"| {_CLOSE} close | {_PRICE} {_VALUE}",
    "on_book": "onorderbook orderbook",
    "series": "serie reihe variant | index instrument symbol ticker",
    "level": f"indexlevel indexvalue indexstand stand niveau | close {_CLOSE} | {_PRICE} {_VALUE}",
    "calendar": "kalender calendrier | exchange mic borse boerse bourse market",
    "weight": "weighting weights targetweight indexweight portfolioweight gewicht gewichtung poids ponderation "
    "| ofnetassets percentofnetassets ofassets offund allocation",
    "published_at": "published publicationtime publishedon",
    "reason": "grund motif",
    "void": "voided storno",
}
_OWN_NAMES = {
    ("instruments", "date"): "datum | validfrom gultigab effectivedate effective | asof asofdate stichtag",
    ("compositions", "shares"): "indexshares sharesheld numberofshares | quantity units nominale stuck anzahl aktien",
    ("rates", "name"): "ratename series index bezeichnung nom | instrument symbol ticker id",
    ("ticks", "price"): f"{_PRICE} tradeprice | last lastprice pxlast | close",
}
# Columns that a file may have, though a stored row does not.
FURTHER_COLUMNS = {"fx": ("pair",), "prices": ("currency",), "actions": ("ratio",)}
PERCENT_COLUMNS = ("free_float", "stake", "rate_pct", "weight")
_ADJUSTED = re.compile(r"adj|bereinigt|ajuste|angepasst")
# Figures of a day's trading that are never read.
_UNUSED = (
    "open high low bid ask change chg vwap trades pxopen pxhigh pxlow pxmid pxbid pxask openprice highprice lowprice "
    "erster eroffnung eroffnungskurs hoch tief tageshoch tagestief ouverture haut bas plushaut plusbas variation "
    "dividends stocksplits capitalgains openinterest prevclose previousclose vortag"
)
_NOTES = "timeperiod year month jahr monat weekday wochentag comment comments notes remark remarks bemerkung source"
# As headers of any other kind's table, these are as likely to be the names of its series.
_RARE = ("weight", "published_at", "reason", "ratio")
_TELLING = {
    "volume": r"volum|wolumen|^vol$|qty|qnty|quantit|sharestraded|cshtrd|dlyvol|menge|出来高|成交量|거래량|объем",
    "currency": r"currenc|ccy|crncy|^curr?$|curcd|wahrung|waehrung|devise|valuta|waluta|moneda|通貨|币种",
    "status": r"status|statut|cancel|storn",
    "action": r"^(?!.*(?:yield|yld|rendite))(?:.*dividend|divcash|divamt|.*split|capitalgain|corporateaction)",
}
_UNUSED_FIGURES, _REMARKS = frozenset(_UNUSED.split()), frozenset(_NOTES.split())
_UNIT = re.compile(rf"[ _,]*(?:[(\[] ?|\b(?:in|en) |(?<=[ _])|(?=%))(?:in |en )?(%|pct|percent|{CURRENCY})[)\]]?$")
_DATE_PATTERN = re.compile(r" ?[(\[](?:dd|mm|yy|tt|jj|aa|[-/. ]){3,7}[)\]]$| ?[(\[](?:utc|gmt)[)\]]$", re.IGNORECASE)


@lru_cache(maxsize=2 * COLUMNS)
def word(header: str) -> str:
    """A header as it is compared. Only a unit that cannot change the figures' scale is left out."""
    text = _DATE_PATTERN.sub("", trimmed(header)[:200])
    if unit(text) and not text.lower().endswith(("rate_pct", "rate pct")):
        text = _UNIT.sub("", text)
    return re.sub(r"[\W_]+", "", folded(text))


def unit(header: str) -> str:
    """`%`, a currency, or nothing."""
    found = _UNIT.search(trimmed(header)[:200])
    return "" if not found or not found.start() else "%" if found[1] in ("pct", "percent") else found[1]


def column_names(kind: InputKind) -> tuple[str, ...]:
    return (*kind.names, *FURTHER_COLUMNS.get(kind.name, ()), "void")


@cache
def ranks(column: str, kind_name: str = "") -> dict[str, int]:
    """Each name of a column, with 0 for the best."""
    tiers = [column.replace("_", ""), *_OWN_NAMES.get((kind_name, column), _NAMES[column]).split("|")]
    return {name: rank for rank, tier in reversed(list(enumerate(tiers))) for name in tier.split()}


@cache
def _all_names() -> frozenset[str]:
    return frozenset(name for column in _NAMES.keys() - _RARE for name in ranks(column)) | _UNUSED_FIGURES | _REMARKS


def is_known(header: str) -> bool:
    return word(header) in _all_names() or is_adjusted(header)


def is_adjusted(header: str) -> bool:
    name = word(header)
    is_price = any(part in name for part in ("close", "price", "kurs", "clot", "cours"))
    return name.endswith("adjusted") or (is_price and bool(_ADJUSTED.search(name)))


def is_unused_figure(header: str) -> bool:
    return word(header) in _UNUSED_FIGURES or is_adjusted(header)


def is_remark(header: str) -> bool:
    return word(header) in _REMARKS or header.endswith("_FLAGS")


def looks_like(header: str) -> str | None:
    """What a column that is not read may hold, of the things that can change a level."""
    name = word(header)
    found = (what for what, pattern in _TELLING.items() if re.search(pattern, name))
    return None if _ADJUSTED.search(name) else next(found, None)


def likeness(rows: Sequence[Sequence[str]]) -> int:
    """How much these rows look like a table of inputs."""
    known = max((sum(map(is_known, row[:EDGE])) for row in rows), default=0)
    return known + sum(any(map(is_date, row[:EDGE])) for row in rows)
