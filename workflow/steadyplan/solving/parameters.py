"""Every number by which a method is tuned. None of them can make a plan or a bound wrong.

They reach a method with its `Effort`. A size in cells is a count of items × periods, and a time
share is a part of the time that is left.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ShortCutParameters:
    time_share: float = 0.5
    tiny_cells: int = 40  # up to which one program is the quickest way to a proof
    tiny_route_cells: int = 16  # the same, in routes × periods, for a plant with routes
    quick_work: int = 2_000_000  # items × periods², up to which a pass over all items is quick
    few_ruled_items: int = 20  # with item rules, up to which a program for each is quick


@dataclass(frozen=True)
class StageParameters:
    left_out: tuple[str, ...] = ()  # names of stages, for measuring the search without them
    last: str = ""  # the name of a stage after which the search ends
    few_items: int = 150  # up to which the master program of column generation is quick
    largest_master: int = 60_000  # items × rows of capacity, up to which it ends at all
    wide_gap: float = 0.1  # beyond it, a second method is worth its time
    few_choices: int = 100  # up to which branch and bound needs no first plan under a bill
    few_route_cells: int = 40  # up to which it needs none in a plant with a routing
    pooled_share: float = 0.35
    pooled_bound_share: float = 0.08  # where the bound needs a search of its own
    most_store_cells: int = 1_500_000  # rows of stores × cells, up to which it keeps their limits
    pooled_gap: float = 0.001
    left_out_when_pooled: tuple[str, ...] = (
        "a proof for each item",
        "fix and optimise",
        "branch and bound",
    )


@dataclass(frozen=True)
class PricingParameters:
    few_cells: int = 1_000  # up to which every round can afford to price steps between lots
    block: int = 100_000  # items × periods² that a core takes at once
    beam_for_steps: bool = True  # whether a beam search then improves those plans
    backlog_periods: int = 2  # that it tries, where any backlog is allowed
    level_runs: tuple[int, ...] = (3, 8)  # periods for which it tries one rate
    nodes: int = 2_000  # of the exact search for one item


@dataclass(frozen=True)
class ColumnParameters:
    time_share: float = 0.6
    rounds: int = 80
    precision: float = 1e-5  # of the objective's typical value
    smoothing: float = 0.6  # how far multipliers stay with the best so far (Wentges, 1997)
    tail: int = 20  # inexact pricing ends once a round gains less than so many precisions
    plans_per_row: int = 6  # beyond this many, the least promising plans are forgotten
    excess_growth: float = 8.0  # of the price for exceeding a row
    highest_excess_price: float = 8.0**4
    exact_rounds: int = 2  # in which every step between lots is charged
    exact_from_periods: int = 11
    most_exact_work: int = 100_000  # items × periods³


@dataclass(frozen=True)
class DiveParameters:
    time_share: float = 0.6
    rounded_at_once: float = 0.3  # of the fractional items
    still_free: float = 0.7  # of the free items, after each step
    rounds: int = 2  # of pricing, after each step
    reserved_setups: int = 2  # held back on each row, for rounding
    most_reserved: float = 0.01  # of the row


@dataclass(frozen=True)
class CoreParameters:
    time_share: float = 0.4
    sizes: tuple[int, ...] = (16, 32)  # setups, besides the fractional ones
    most_fractional: int = 100  # with more, a search takes long to find any plan
    most_work: int = 30_000  # items × periods², since regrets take a pass for each period
    nodes: int = 200


@dataclass(frozen=True)
class BranchAndPriceParameters:
    time_share: float = 0.7
    nodes: int = 600
    with_a_core: tuple[int, ...] = (10, 30, 70, 150, 300)  # the nodes at which a plan is sought
    rounds: int = 40  # of column generation, at each node
    precision: float = 1e-4  # of the objective


@dataclass(frozen=True)
class Round:
    """One round of the augmented Lagrangian."""

    batches: int  # in which the multipliers settle
    stiffness: float  # how fast a price rises with the load
    growth: float  # of the penalties, from one sweep of fitting to the next
    sweeps: int = 40  # of fitting, at most


@dataclass(frozen=True)
class RoundParameters:
    rounds: tuple[Round, ...] = (
        Round(8, 0.03, 2.0),
        Round(16, 0.015, 1.5),
        Round(32, 0.006, 1.3),
        Round(48, 0.003, 1.3),
    )
    # Multipliers on change settle slowly, so the last round is repeated until the gap is narrow.
    last_repeats: int = 3
    narrow_gap: float = 0.02
    fills: tuple[float, ...] = (0.5, 0.0)  # shares of its price at which spare capacity is offered
    most_refitted_cells: int = 30_000  # up to which a linear program for the quantities is quick
    # Under a bill of materials:
    serving_share: float = 0.8
    time_share: float = 0.4
    most_fitted_cells: int = 5_000
    extra_cells: int = 15_000  # a plant that is so many times smaller gets that many extra rounds
    most_extra: int = 12
    # In those, a long fit would add setups that a linear program can do without.
    extra: Round = Round(16, 0.015, 1.5, sweeps=4)


@dataclass(frozen=True)
class LagrangianParameters:
    batch: int = 1000  # items, after which the multipliers move
    corridor: int = 4  # periods by which one step can move a lot
    memory: float = 0.8  # of the mean multipliers and setups, from one batch to the next
    usual_users: int = 600  # of a resource, from which a stiffness holds as it is stated
    fit_stiffness: float = 0.04
    stiffening: float = 1.07  # in each sweep of fitting
    most_stiffness: float = 0.16
    fit_step: float = 0.3
    # In usual prices. With a higher penalty, items fill every gap with setups that waste capacity.
    first_penalty: float = 0.05
    most_penalty: float = 1.0
    prohibitive_penalty: float = 1e4
    # In one item's usual load: what an overload holds back in its period, and in all periods.
    own_reserve: float = 0.2
    shared_reserve: float = 0.05
    first_limit_step: float = 0.01  # of a limit's multiplier


@dataclass(frozen=True)
class Guess:
    """What an item is told that a change costs, while it is planned by itself."""

    own_charge: float = 1.0  # times its own charge for a changed lot
    components_charge: float = 0.0  # times those of its components, whose lots may have to follow
    marginal_costs: bool = False  # whether components are cheaper where they are made anyway


@dataclass(frozen=True)
class NearReleaseParameters:
    time_share: float = 0.6
    first_guesses: tuple[Guess, ...] = (Guess(30.0, 1.0), Guess(1.0, 1.0))
    guesses: tuple[Guess, ...] = (
        Guess(1.0, 0.5),
        Guess(30.0, 0.0, marginal_costs=True),
    )
    margin: float = 3.0  # times its charge, that an optional change to a component must save
    sweeps: int = 3  # with each of those
    most_tries: int = 100  # in a sweep. In a larger plant, items are tried in groups


@dataclass(frozen=True)
class BalanceParameters:
    """Penalties for a unit in a period, as multiples of the item's typical charge for one."""

    first: float = 0.2
    growth: float = 4.0
    most: float = 1e9
    own: float = 1e3  # on an item's own stock, before it has been out of balance


@dataclass(frozen=True)
class AnnealingParameters:
    time_share: float = 0.5
    sweeps: tuple[int, ...] = (15, 40, 100, 250)  # moves for each cell, in one run after another
    most_moves: int = 600_000  # of a run. A longer one is left out
    overrun: int = 3  # a run that has no plan yet may take so many times its length
    batch: int = 400  # moves, after which the penalties change
    # The temperature and the penalties are in the typical charge for an item in a period.
    first_temperature: float = 0.5
    cooling: float = 0.06  # the last temperature, as a share of the first
    growth: float = 1.8  # of the penalty of a broken limit
    decay: float = 0.99  # of any other penalty
    most_penalty: float = 1e9
    # Shares of the moves:
    focus: float = 0.7  # near a broken limit
    with_components: float = 0.5  # that change the components' cycles likewise
    with_extra: float = 0.2  # that set an extra quantity
    most_extra: float = 1.6  # in usual lots
    least_extra: float = 0.01  # as a share of the most
    # What is left of the chance of a move near a broken limit, one step further from it.
    to_parent: float = 0.47
    to_next_period: float = 0.6


@dataclass(frozen=True)
class Cooling:
    """One run of annealing on lines. Temperatures are in the typical charge for a lot."""

    moves: int  # for each route and period
    first: float
    last: float
    time_share: float
    margin: float = 1.0  # times its charge, that a change to a released lot must save
    full_size: int = 1  # routes × periods. A smaller plant gets fewer moves for each, in proportion


@dataclass(frozen=True)
class LineAnnealingParameters:
    first: Cooling = Cooling(300, 0.1, 0.005, 0.35)
    long: Cooling = Cooling(100_000, 0.2, 0.007, 0.55, full_size=300)
    from_the_release: Cooling = Cooling(3_000, 0.1, 0.003, 0.4, margin=30.0)
    near_the_release: Cooling = Cooling(10_000, 0.1, 0.003, 0.6, margin=3.0)
    cool: float = 0.01  # the first temperature of a run that only fits its start to the lines
    cooler: float = 0.5  # that of the second long run, as a share of the first's
    sweep: int = 2  # moves for each route and period, after which the penalties change
    batches: int = 60  # at least, after each of which the temperature and the weights change
    longest_batch: int = 150_000  # moves
    clock_lead: float = 0.1  # of the run, from which the clock sets the temperature
    # Penalties are for a violation the size of a usual lot, in the typical charge for a lot.
    least_penalty: float = 1.5
    most_penalty: float = 1e12
    growth: float = 1.04  # of the penalty of a broken constraint, in a sweep
    decay: float = 0.99  # of any other
    most_urgency: float = 100.0  # the same, for stock that is late
    usual_sweeps: int = 8_000  # in a run. With fewer, the penalties change faster
    # At the end, all penalties rise in steps until nothing is broken.
    last_steps: int = 10
    last_sweeps: int = 15
    last_moves: int = 60_000  # in a step, if that is fewer
    last_growth: float = 3.0
    weight_delay: float = 4.0  # the higher it is, the later in a run the weights reach their most
    first_weight: float = 1.5  # of an objective, over the next
    weight_growth: float = 1.3
    weight_decay: float = 0.9
    most_refitted_lots: int = 5_000  # up to which a linear program for the quantities is quick


@dataclass(frozen=True)
class VolumeParameters:
    time_share: float = 0.5
    rounds: int = 150
    patience: int = 5  # rounds with no gain, after which steps get shorter
    target: float = 0.05  # steps aim this far above the best bound


@dataclass(frozen=True)
class CompactParameters:
    cover_span: int = 4  # periods; longer cover rows cost more than they tighten
    most_covered: int = 5_000  # open setups; beyond, cover rows make the linear program too slow
    long_run: int = 10_000  # columns from which the interior point method wins
    long_search: int = 250_000  # nodes × columns from which a search must watch for Ctrl-C


@dataclass(frozen=True)
class LinearBoundParameters:
    time_share: float = 0.5
    usual_seconds: float = 4e-6  # × cells^1.5, for the linear program of a whole plant
    # The bound in echelon stock, under a bill of materials:
    echelon_share: float = 0.2
    cover_span: int = 10
    most_cells: int = 50_000  # up to which that program can end in minutes
    sequences_share: float = 0.55  # where lines have sequences
    most_route_columns: int = 30_000  # the same, in routes and changeovers × periods


@dataclass(frozen=True)
class SubproblemSizes:
    first: int  # choices
    growth: float  # after an easy subproblem that brought nothing
    most_nodes: int


@dataclass(frozen=True)
class FixAndOptimiseParameters:
    on_one_level: SubproblemSizes = SubproblemSizes(14, 1.05, 600)
    along_links: SubproblemSizes = SubproblemSizes(50, 1.02, 200)
    along_lines: SubproblemSizes = SubproblemSizes(12, 1.05, 300)
    easy_nodes: int = 10
    patience: int = 12  # subproblems in a row that leave service as it is
    at_once: int = 3
    at_once_if_large: int = 8
    many_choices: int = 2_000  # from which subproblems seldom meet
    cells: int = 900  # whose quantities may move in one subproblem
    # Along links:
    widths: tuple[float, ...] = (1.5, 2.5, 3.5, 5)  # periods on either side
    followers: int = 5  # lots whose quantities may move, for each choice
    follower_periods: int = 3  # before and after the choices
    # Along lines:
    line_widths: tuple[float, ...] = (1, 1.5, 2.5, 4)
    line_cells: int = 500  # lots whose quantities may move


@dataclass(frozen=True)
class ProofParameters:
    first_nodes: int = 3_000
    growth: int = 4  # of the nodes, from one attempt to the next
    items_alone_share: float = 0.7
    # A search leaves some time for the exact quantities of the plan that it finds.
    search_share: float = 0.95
    reference_share: float = 0.9
    earlier_objective_share: float = 0.6  # in the reference method, for any but the last
    tiny_integers: int = 40  # up to which the reference model is searched without HiGHS's aids


@dataclass(frozen=True)
class RepairParameters:
    time_share: float = 0.5  # for new quantities under a budget
    periods_ahead: int = 3  # of need that every lot covers before any lot covers more
    # Cells × passes that cut one lot at a time. After that, a component loses all its lots.
    most_work: int = 1_000_000
    setup_rounds: int = 10  # of adding setups to a linear program
    reluctance: float = 5  # to add a lot, where change is priced and a budget pays for setups
    tries: int = 5  # at holding capacity back for lot multiples
    cuts: int = 60  # passes over the runs, after which only the firm lots are left
    firm_share: float = 0.1  # for placing firm lots that overload a line


@dataclass(frozen=True)
class RoundingParameters:
    fractions_share: float = 0.8
    time_share: float = 0.6  # for each way to round
    nodes: int = 300
    tries: int = 16  # at holding capacity back
    few_cells: int = 200  # up to which a search finds a rounding soon
    other_items: int = 12  # with whole lots, which may make room for those that are rounded
    close_enough: float = 0.01  # of the shortage and the cost that fractions have


@dataclass(frozen=True)
class ShortageBoundParameters:
    rounds: int = 200
    # A price moves by a factor whose logarithm starts at the first step, and shrinks to the last.
    first_step: float = 2.0
    last_step: float = 0.005
    memory: float = 0.9  # of an overload's usual size, from one round to the next
    few_cells: int = 200  # up to which branch and bound is tried
    few_changeovers: int = 300  # that lines could make, up to which it has routes and sequences
    nodes: int = 100  # and no seconds, so that the bound is the same on any machine


@dataclass(frozen=True)
class RestatingParameters:
    """For orders and write-offs, which are fixed by trial before a search."""

    service_share: float = 0.2  # of the time, for a search that only meets demand
    groups: int = 40  # in which items whose lots may expire take their turn at the capacity
    without_waste_share: float = 0.35  # for the one that lets no lot expire
    rounds: int = 3
    round_share: float = 0.7  # for a search that another may have to follow
    trial_share: float = 0.3  # for one whose write-offs may turn out to be wrong
    last_share: float = 0.9
    ranks_at_once: int = 4  # of orders, in one search
    exact_cells: int = 100  # up to which the reference model then finds the best plan of all
    hasty_repair: RepairParameters = RepairParameters(most_work=20_000)


@dataclass(frozen=True)
class Parameters:
    short_cuts: ShortCutParameters = ShortCutParameters()
    restating: RestatingParameters = RestatingParameters()
    stages: StageParameters = StageParameters()
    pricing: PricingParameters = PricingParameters()
    columns: ColumnParameters = ColumnParameters()
    dive: DiveParameters = DiveParameters()
    core: CoreParameters = CoreParameters()
    branch_and_price: BranchAndPriceParameters = BranchAndPriceParameters()
    rounds: RoundParameters = RoundParameters()
    lagrangian: LagrangianParameters = LagrangianParameters()
    near_release: NearReleaseParameters = NearReleaseParameters()
    balance: BalanceParameters = BalanceParameters()
    annealing: AnnealingParameters = AnnealingParameters()
    line_annealing: LineAnnealingParameters = LineAnnealingParameters()
    volume: VolumeParameters = VolumeParameters()
    compact: CompactParameters = CompactParameters()
    linear_bound: LinearBoundParameters = LinearBoundParameters()
    fix_and_optimise: FixAndOptimiseParameters = FixAndOptimiseParameters()
    proof: ProofParameters = ProofParameters()
    repair: RepairParameters = RepairParameters()
    rounding: RoundingParameters = RoundingParameters()
    shortage_bound: ShortageBoundParameters = ShortageBoundParameters()


# For a plan near the release that is wanted at once, and that may make any change that pays.
QUICK_AND_NEAR = Parameters(
    stages=StageParameters(last="item by item"),
    near_release=NearReleaseParameters(
        time_share=1.0,
        first_guesses=(Guess(1.0, 1.0),),
        guesses=(Guess(marginal_costs=True), Guess()),
        margin=1.0,
        sweeps=1,
    ),
)
