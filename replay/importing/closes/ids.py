"""Which of a price table's instruments an index takes, and under which ids.

A table gives each instrument a code, which is its place in the table's list of instruments.
"""

import dataclasses

import numpy as np

from ....domain.input_file import InputFile
from ..known import Known


def ids_by_code(file: InputFile, known: Known, codes: dict[str, int]) -> dict[int, str]:
    """Return the index's id for each code that it takes."""
    # It is quicker to go through the shorter of the two lists.
    asks_for_each = known.takes_all or file.aliases or len(codes) < len(known.ids)
    names = codes.keys() if asks_for_each else known.ids.keys() & codes.keys()
    ids = {}
    for name in names:
        own_id = known.id_of(name)
        if own_id:
            ids[codes[name]] = own_id
    return ids


def with_ids_of_the_day(file: InputFile, known: Known, ids: dict[int, str]) -> tuple[InputFile, dict[int, str]]:
    """A name in the file can mean one id before a rename and another after it. Give each such id a code of its own."""
    table = file.prices
    securities = known.securities
    assert table is not None
    if not securities:
        return file, ids
    codes = table.codes.copy()
    names = list(table.instruments)
    new_ids = dict(ids)
    for code, own_id in ids.items():
        if own_id not in securities.holders and len(securities.ids_of(own_id)) == 1:
            continue
        new_codes: dict[str, int] = {}
        for at in np.flatnonzero(table.codes == code).tolist():
            id_of_the_day = known.id_of(names[code], table.day_of(at)) or own_id
            if id_of_the_day not in new_codes:
                new_codes[id_of_the_day] = len(names)
                names.append(names[code])
            codes[at] = new_codes[id_of_the_day]
        del new_ids[code]
        new_ids |= {new_code: id_of_the_day for id_of_the_day, new_code in new_codes.items()}
    recoded = dataclasses.replace(table, codes=codes, instruments=names)
    return dataclasses.replace(file, prices=recoded), new_ids
