"""The settings of sharing out. docs/design/sharing.md explains them."""

# The default budget, in units of work. Time is in proportion to it.
WORK_PER_WINDOW = 30_000
WORK_PER_SATELLITE = 300_000
HARD_FACTOR = 2  # with `tracking`, strips, stereo or quality, where a sweep takes far more work
MOST_PAID_OFFERS = 4  # for each piece, on average; more offers than that share the same work

# At the default budget, quick rounds come first, each with this share of it. They go on while the
# gap to the ceiling is cut to this share of itself by a stint for each satellite, or in so many
# rounds if those are fewer.
QUICK_SHARE = 0.01
QUICK_CUT = 0.8
QUICK_PATIENCE = 8
BONUS_STEP = 0.2  # of the mean worth, for each round after which a piece is left out
# As shares of the ceiling: a gap that ends the quick rounds, and one that is not worth prices.
NEGLIGIBLE_GAP = 0.00005
SMALL_GAP = 0.001

# Rounds under prices at the default budget; they grow with the square root of the budget. More
# rounds settle the prices better, and longer stints answer them better.
ROUNDS = 50
FEWEST_ROUNDS = 3
FEWEST_SWEEPS = 8  # of the search over a plan in one stint; with fewer, it seldom betters the plan

# Rounds in which each piece is offered to only one satellite, and their share of the budget.
CLOSING_ROUNDS = 3
CLOSING_SHARE = 0.2
INTERRUPTED_SHARE = 0.005  # of the default budget, to fill the gaps that repeats leave

# As shares of a piece's worth. Large steps find a price's level soon, and small ones settle on it.
FIRST_PRICE = 0.3
FIRST_STEP = 0.2
LAST_STEP = 0.02

# The pressure in the last round under prices, and the power of the progress by which it grows.
# Early pressure ends the repeats soon, but freezes the shares before the prices are right.
LAST_PRESSURE = 0.5
PRESSURE_POWER = 1.5

# Rounds in which only the musts are planned, at most, and the share of the budget for each.
MUST_ROUNDS = 3
MUST_SHARE = 0.04
# A must that another satellite has is offered for its costs, with a slew of so many seconds, and
# for this share of a usual value. In those first rounds it is offered for the highest bid.
FREE_BID_TORQUE_S = 20
FREE_BID_SHARE = 0.02
HIGHEST_BID = 1_000_000_000

# A piece that is no must is offered to at most so many satellites. More gain little.
MOST_OFFERS = 10

# One stint runs at a time for so many satellites. More at once use more workers, on staler news.
SATELLITES_PER_STINT = 5
