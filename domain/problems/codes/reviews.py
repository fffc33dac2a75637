"""Reviews."""

from . import Code

TOO_FEW_MEMBERS = Code("too-few-members", "A review finds fewer members than the rulebook asks for.")
CAPS_CANNOT_BE_MET = Code("caps-cannot-be-met", "No weights meet all of the caps.")
NO_GROUP = Code("no-group", "A member has no sector, country or fact by which a cap groups it.")
NO_WEIGHT = Code("no-weight", "A member's price, share count, free float or weighting fact is not above zero.")
NO_VOLATILITY = Code("no-volatility", "A member has no volatility above zero to be weighted by.")
NO_VOLUMES = Code("no-volumes", "A candidate has closes, but no volume or turnover beside any of them.")
UNDESCRIBED_CANDIDATE = Code("undescribed-candidate", "No instruments row describes a candidate of a review.")
NO_COMPOSITION = Code("no-composition", "No composition is given on or before the day.")
UNUSABLE_COMPOSITION = Code("unusable-composition", "A given composition cannot be bought as it stands.")
NO_SELECTION_LIST = Code("no-selection-list", "There are no closes and share counts to draw a selection list from.")
NOTHING_TO_ANNOUNCE = Code("nothing-to-announce", "The day is not published, or no review follows it.")
