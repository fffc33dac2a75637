"""The same quarterly equal-weight index in three float libraries that keep no records: peers.py NAME FILE

Runs in its own environment, made from peers.txt. Prints the last level.
"""

import logging
import sys

import pandas as pd

BASE_LEVEL = 1000


def by_instrument(rows):
    return rows.set_index(["date", "instrument"])["close"].unstack()


def with_vectorbt(rows):
    import vectorbt

    closes = by_instrument(rows)
    weights = pd.DataFrame(float("nan"), index=closes.index, columns=closes.columns)
    weights.loc[closes.groupby(closes.index.to_period("Q")).head(1).index] = 1 / len(closes.columns)
    sharing = {"group_by": True, "cash_sharing": True, "call_seq": "auto", "init_cash": BASE_LEVEL, "freq": "D"}
    return vectorbt.Portfolio.from_orders(closes, weights.to_numpy(), size_type="targetpercent", **sharing).value()


def with_bt(rows):
    import bt
    from bt import algos

    strategy = bt.Strategy("index", [algos.RunQuarterly(), algos.SelectAll(), algos.WeighEqually(), algos.Rebalance()])
    backtest = bt.Backtest(strategy, by_instrument(rows), integer_positions=False, progress_bar=False)
    backtest.run()
    return backtest.strategy.prices * BASE_LEVEL / 100


def with_beacon(rows):
    from beacon import data, index

    logging.disable()
    names, (first, last) = sorted(set(rows["instrument"].unique())), rows["date"].agg(["min", "max"]).dt.strftime("%F")
    market = rows.rename(columns={"date": "DATE", "instrument": "IDENTIFIER", "close": "CLOSE"}).assign(
        SHARES_OUTSTANDING=1.0
    )
    listings = pd.DataFrame(
        {"IDENTIFIER": names, "NAME": names, "CURRENCY": "USD", "EXCHANGE": "XNYS", "DATE_FROM": first}
    )
    source = data.DataFetcher(data.MarketData.from_dataframe(market), data.ReferenceData.from_dataframe(listings))
    terms = (first, float(BASE_LEVEL), "USD", [], index.EqualWeighted(), "QUARTERLY", "XNYS")
    definition = index.IndexDefinition("index", "Index", *terms, universe_identifiers=names)
    return index.IndexCalculator(definition, source).run(end_date=last).index_levels


PEERS = {"vectorbt": with_vectorbt, "bt": with_bt, "py-beacon-kit": with_beacon}

if __name__ == "__main__":
    print(PEERS[sys.argv[1]](pd.read_csv(sys.argv[2], parse_dates=["date"])).iloc[-1])
