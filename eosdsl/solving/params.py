"""Every number of OptSol that may be tuned. They cost time or value, and never a proof's truth.

Efforts are counted in steps and not in seconds, so that runs repeat. The numbers that proofs do
rest on are in `mip/precision.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class PresolveParams:
    """What presolve finds worth its time and memory."""

    trim_from: int = 5_000  # placements; a smaller model solves before trimming would pay
    long_window: int = 30  # the mean slots of a window, below which few can be trimmed
    trim_effort: int = 2  # steps for each placement, after which too few will go
    largest_gap_matrix: int = 1_000  # tasks, or 8 MB
    most_pairs: int = 20_000_000  # tested for conflicts to find dominated placements: 2 s or so
    most_lag_pairs: int = 500_000  # of placements, up to which the lags' own rows solve sooner
    block: int = 64  # placements whose conflicts are found at once, with little wasted
    cached_neighbours: int = 20_000_000  # or 160 MB


@dataclass(frozen=True)
class SearchParams:
    """The heuristics."""

    chunk: int = 2_000  # placements tried between two looks at the clock
    most_removed: int = 4  # in one step; rebuilding seldom restores more
    heat: float = 0.08  # of the median priority: the loss that a first step gets away with
    blur: float = 0.6  # a priority may count this share of itself, so that refills differ
    leans: tuple[float, ...] = (0.001, 0.3, 2)  # to early or late slots: to part ties, or more
    prices: tuple[float, ...] = (0.3, 1, 3, 30)  # of a budget's use, whose scarcity is not known
    idle_rounds: int = 4  # with no gain, after which a search with no solver ends
    round_steps: int = 30  # for each task in such a round, so that annealing can cool
    annealing_share: float = 0.6  # of the time left, at most, for such a round
    stretch: int = 1_000  # placements that a solver chooses among anew, in a part too large for it
    stretch_seconds: float = 2  # for each, since the last proof is seldom worth its time
    idle_stretches: int = 8  # in a row with no gain, after which a round ends
    order_heat: float = 0.4  # slots of lateness that a reordering gets away with


@dataclass(frozen=True)
class ReplanParams:
    """The search that plans stretches of a lane anew."""

    reaches: int = 12  # the length of a stretch, so that its ends matter little
    depth: int = 6  # a chain's last tasks, which are the ones it would repeat
    settled: int = 4  # ends beyond reach; more than one, as a chain may hold a task already
    noise: float = 0.05  # of the penalty, to part ties
    ahead: int = 4  # stretches planned at once, which cannot see what the others take
    turns: int = 8  # ... so of few stretches, only one in so many is


@dataclass(frozen=True)
class ModelParams:
    """The linear models."""

    direct_entries: int = 6  # for each placement; caps with more get running counts instead
    most_in_cliques: int = 45_000  # placements; the graph takes three bits for each pair
    most_solves: int = 25  # of one model, which is ample for an objective's 15 digits
    store_units: int = 9_999  # in a full store: the most that every solver takes unsplit
    most_steps_counted: int = 1_000  # of a store; its stretches grow with the square
    short_window: int = 20  # slots, in which one task simply takes another's place


@dataclass(frozen=True)
class VolumeParams:
    """The steps by which the prices of a Lagrangian bound move."""

    newest: float  # the share of the latest paths in the mean that prices follow
    first_step: float  # as a share of the gap
    patience: int  # worse bounds, after which the step shrinks
    largest_step: float = 2  # beyond which such steps do not converge
    growth: float = 1.15  # of the step, after a better bound
    shrinkage: float = 0.66


class Sweeps(NamedTuple):
    """A replanning search. Penalties and prices are shares of a task's worth."""

    times: int
    width: int
    labels: int
    penalties: tuple[float, float] = (0.1, 0.5)  # first and last; many sweeps can settle with less
    price_step: float = 0.5  # of the penalty; with more, prices swing
    least_price: float = 0  # below 0, a task is worth more the longer it is left out


class Round(NamedTuple):
    """A search, and then steps of the prices."""

    sweeps: Sweeps
    price_steps: int
    price_width: int  # of the beam that guides the prices; with 0, the bound's own chains do
    price_labels: int


@dataclass(frozen=True)
class ChainParams:
    """Where each lane's heaviest chain gives schedules and a bound."""

    # For a part that no solver can take, and for one that a solver has not proven.
    large_rounds: tuple[Round, ...] = (
        Round(Sweeps(8, 8, 1), 30, 8, 1),
        Round(Sweeps(16, 16, 2), 60, 8, 1),
        Round(Sweeps(32, 16, 2), 60, 32, 2),
        Round(Sweeps(64, 32, 2), 60, 64, 2),
        Round(Sweeps(128, 64, 4), 100, 128, 4),
    )
    rounds: tuple[Round, ...] = (
        Round(Sweeps(30, 16, 4), 60, 0, 2),
        Round(Sweeps(100, 32, 4), 150, 0, 8),
        Round(Sweeps(200, 64, 8, (0.06, 0.25)), 300, 0, 16),
        Round(Sweeps(800, 32, 4, (0.05, 0.2)), 100, 0, 32),
    )
    # Where all tasks may fit, and all but one do. A new start does better than more sweeps.
    for_all: tuple[Sweeps, ...] = (
        Sweeps(300, 64, 8, (0.05, 0.3), price_step=0.8, least_price=-100),
    ) * 8
    volume: VolumeParams = VolumeParams(newest=0.1, first_step=0.05, patience=3)
    progress: float = 0.03  # of the gap in a round, below which rounds have stalled
    pace_steps: int = 40  # of the prices, over which their pace is taken
    far: int = 8  # times the usual gap, beyond which chains do not look
    few: int = 4  # a gap around a task is usual if one task in so many has it
    required_bonus: float = 2  # in the search, as a share of the best worth
    long_search: int = 10_000  # placements, from which a round is quicker than annealing
    coarse: int = 100  # the best worth, in whole units, up to which a proof is tried for
    near: int = 3  # such units of gap, within which rounds go on with no gain
    solver_first: float = 3  # seconds, in which it proves most parts sooner than Numba would load
    share: float = 0.7  # of the time left after that; the rest is for branching or the solver
    search_share: float = 0.7  # of a round that the time limit cuts short; the rest is the bound's
    loading: float = 1  # seconds to wait for the kernel, and then to anneal while it compiles
    small_part: int = 2_000  # placements, with fewer of which a solver does better in a short run
    long_run: float = 30  # seconds


@dataclass(frozen=True)
class BranchingParams:
    """Branch and bound on the priced chains."""

    volume: VolumeParams = VolumeParams(newest=0.05, first_step=0.02, patience=3)
    beyond: float = 0.5  # of the best worth: how far below the goal prices aim, so as to pass it
    root_steps: int = 100  # of the prices
    steps: int = 30  # ... in each node, which starts from those of its parent
    labels: int = 4
    least_shared: float = 0.05  # of a task, below which the lanes count as agreed on it
    prior: float = 0.3  # the use for which a visit is taken to have gained as others do
    trial: int = 100  # splits, before which the bound may stand still, as many prices are as good
    trial_share: float = 0.3  # ... or of the time, if that is less
    most_splits: int = 5_000  # foreseen, with more of which a search or a solver has better chances


@dataclass(frozen=True)
class PriceParams:
    """The Lagrangian bound, for slews that draw on a store."""

    few_arcs: int = 1_500  # slews, which a solver takes sooner than prices could thin them out
    most_arcs: int = 40_000  # left by the prices, above which a solver seldom gets anywhere
    most_for_proof: int = 1_500  # placements of a lane, all of whose slews are weighed: 18 MB
    tolerance: float = 0.01  # of the value: where a part that cannot be proven stops
    band: int = 600  # placements before each whose slews are priced in full; the rest only settle
    store_unit: float = 1  # with less, the stores' prices swing and those of tasks hardly move
    volume: VolumeParams = VolumeParams(newest=0.35, first_step=0.3, patience=2)
    steps_in_round: int = 20  # which cost about as much as making a schedule of the paths
    progress: float = 0.03  # of the gap in a round, below which the bound has stalled
    packing_share: float = 0.2  # of the time left, for the lanes whose stores do not bind


@dataclass(frozen=True)
class PipelineParams:
    """The order of the steps, and how they share the time."""

    quick_orders: int = 5  # reorderings for each task, to reach a bound that may be too high
    thorough_orders: int = 30  # ... and to place a set that probably fits
    search_steps: tuple[int, int] = (4, 40)  # for each task before the solver: least and most
    placements_per_step: int = 500  # the larger the part, the less a solver finds by itself
    search_share: float = 0.3  # of the time left; the rest is the solver's
    short_of_time: float = 0.25  # seconds, in which a solver would return nothing
    most_selections: int = 5  # of the two-step model, after which the whole one is quicker
    most_selected: int = 300  # tasks, since its rows grow with the square
    most_pressure: float = 0.6  # the share of free time that separations may block for it
    most_intervals: int = 50  # tasks for which `auto` tries them; more, and their bound is too weak
    long_gap: float = 5  # ... the mean slots of a separation, below which cliques are strong
    interval_share: float = 0.5  # ... and their time; the cliques then give the better bound
    near_dry: float = 0.05  # of its draws left in a store, which may then run dry next
    far_dry: float = 0.3  # ... and a first schedule that is so far over is no use as a relaxation
    small_store: int = 3_000  # placements; with no slews, it costs less to add than to do without
    leeway: int = 5  # times its fair share of time for a part, since most finish early
    largest_share: float = 0.6  # ... which always leaves some to the parts after it
    outweighs: float = 3  # times the size of all others, from which a part gets all threads
    overtime: float = 0.5  # seconds past the limit for a first schedule; none serves nobody
    seconds_per_rule: float = 1e-6  # kept back, since no schedule is returned unchecked
    solves_kept: int = 6  # a learner alternates between a few sets of rules
    placements_kept: int = 2_000_000  # in proven parts, which bounds the memory


@dataclass(frozen=True)
class DeadlineParams:
    """How long work may take to stop. Together they stay under the 2 s that a run may overrun."""

    solver_grace: float = 0.8  # seconds for a solver to hand over its best solution
    grace: float = 0.9  # for work that watches its own clock, and may be waiting for a solver
    tick: float = 0.25  # seconds between two reports of progress
    grace_share: float = 0.04  # of a long limit, twice over within the 10% allowed


PRESOLVE, SEARCH, MODEL = PresolveParams(), SearchParams(), ModelParams()
REPLAN, CHAINS, BRANCHING = ReplanParams(), ChainParams(), BranchingParams()
PRICES, PIPELINE, DEADLINE = PriceParams(), PipelineParams(), DeadlineParams()
