"""The options that operations of several subjects take."""

from collections.abc import Mapping, Sequence
from typing import Annotated, TypedDict

from ..evidence.files import Readable
from .arguments import DateLike, KnownAt, PathLikeStr, PolicyLike
from .options import About, Form, switch

Actor = Annotated[str | None, About("NAME", "Who does this. Default: the login name.", over_http=False)]
DryRun = Annotated[bool, switch("Show what would happen, and write nothing.")]
Reason = Annotated[str, About("TEXT", "Why; it is kept on record.")]
Reference = Annotated[str | None, About("ID", "Your own reference. Default: the next number.")]

IndexId = Annotated[str, About("ID", "The index.")]
AnyIndexId = Annotated[str | None, About("ID", "One index. Default: all.")]
OnlyIndex = Annotated[str | None, About("ID", "Only this index.")]
Series = Annotated[str | None, About("NAME", "Only this series, such as PR.")]
Kind = Annotated[
    str,
    About(
        "KIND",
        "instruments, prices, fx, actions, shares, holdings, facts, rates, taxes, settlements, holidays, "
        "compositions, levels or ticks.",
    ),
]

OnDate = Annotated[DateLike, About("DATE", "The day, as YYYY-MM-DD.")]
First = Annotated[DateLike | None, About("DATE", "The first day.", name="from")]
Last = Annotated[DateLike | None, About("DATE", "The last day.", name="to")]
Through = Annotated[DateLike | None, About("DATE", "The last day to publish. Default: the last with data.")]

ViewName = Annotated[str, About("VIEW", "official, first-published or corrected.")]
UnderPolicy = Annotated[
    PolicyLike | None,
    About("NAME|FILE", "As if this policy had ruled every correction: a preset, or your own in TOML.", Form.POLICY),
]
AsKnownAt = Annotated[KnownAt | None, About("TIME|POSITION", "Only what the ledger held then.")]

WorkerCount = Annotated[
    int | None, About("N", "Processes for many indices. Default: the cores.", Form.COUNT, minimum=1, over_http=False)
]
Scheduler = Annotated[
    str | None, About("ADDRESS", "Use this Dask cluster; needs a PostgreSQL ledger.", over_http=False)
]

NewFile = Annotated[PathLikeStr, About("FILE", "A new file.", over_http=False)]
PrivateKey = Annotated[
    Readable | None, About("FILE", "The private key. Default: INDEXLEDGER_KEY.", Form.FILE, over_http=False)
]
PublicKey = Annotated[
    Readable | None, About("FILE", "The signer's public key, got from a source that you trust.", Form.FILE)
]
TimestampRoot = Annotated[Readable | None, About("FILE", "The root certificate of a timestamp authority.", Form.FILE)]


class Reading(TypedDict, total=False):
    """How to read a file, where it cannot be told from the file itself."""

    instrument: Annotated[
        str | None, About("ID", "Names the instrument or rate of a file that does not, or picks one.")
    ]
    columns: Annotated[
        Mapping[str, str] | None, About("OURS=THEIRS", "Maps a column, as in close=Kurs.", Form.PAIRS, name="column")
    ]
    constants: Annotated[
        Mapping[str, str] | None,
        About("COLUMN=VALUE", "Fills a column that the file lacks, as in currency=EUR.", Form.PAIRS, name="set"),
    ]
    where: Annotated[
        Mapping[str, str | Sequence[str]] | None,
        About("COLUMN=VALUE", "Takes only those rows. It may be repeated.", Form.CHOICES),
    ]
    field: Annotated[str | None, About("NAME", "What a wide table holds: close, volume or turnover; weight or shares.")]
    date_order: Annotated[str | None, About("ORDER", "dmy, mdy or ymd, where the dates do not say.")]
    decimal: Annotated[str | None, About("MARK", "The decimal mark, where the numbers do not say.")]
    encoding: Annotated[str | None, About("NAME", "The text encoding, such as cp1252.")]
    separator: Annotated[str | None, About("CHAR", "What separates the cells.")]
    sheet: Annotated[str | None, About("NAME", "The workbook's sheet.")]
    zone: Annotated[str | None, About("ZONE", "The zone of ticks with no offset, and of the days of dates with one.")]
    saved: Annotated[
        str | None, About("NAME", "Reads with these saved options, or with `none`. Default: those that fit the name.")
    ]
