"""The reason for each change: what would be worse if it were undone, and the other changes kept."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.cost import cost
from steadyplan.model.extension import padded
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.objective import tolerance
from steadyplan.model.plan import Plan
from steadyplan.model.problem import DECIMALS, Floats, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, inventory
from steadyplan.model.window import Window
from steadyplan.planner.changes import Change, ReorderedLine
from steadyplan.planner.promises import Queue, owed_to_customers
from steadyplan.planner.undoing import Harm, Outcome, Trial, Undoing
from steadyplan.planning.room import stores
from steadyplan.planning.rules import lot_fault
from steadyplan.planning.run_lists import on_route
from steadyplan.policies.base import Decision
from steadyplan.wording import amount, listed, percent, quantity

_NAMES = 3  # in a list of items or periods
_TOO_LITTLE = ("shortage", "safety stock")
_NO_BENEFIT = "undoing it shows no benefit"


class _Reason(NamedTuple):
    purpose: str = ""  # what the change does, as in "saves 830"
    evidence: str = ""  # what would happen without it
    supplies: bool = False  # without it, the item itself would have too little stock
    condition: str = ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.purpose, self.evidence))) + self.condition


def with_reasons(
    changes: Sequence[Change],
    window: Window,
    decision: Decision,
    released: Floats,
    runs: Runs | None = None,
    queue: Queue | None = None,
) -> list[Change]:
    """`runs` are those of the release. With a `queue`, a reason can name late orders."""
    if not changes:
        return []
    item_at = {item: i for i, item in enumerate(window.items)}
    period_at = {period: t for t, period in enumerate(window.periods)}
    trials = [
        Trial(item_at[each.item], (period_at[each.period], period_at[each.moved_to or each.period]))
        for each in changes
    ]
    plan, extended = decision.plan, decision.extended
    reasons = _Reasons(window, window.problem, plan, released, runs, extended, queue)
    found = reasons.of(trials)
    texts = [str(reason or _NO_BENEFIT) for reason in found]
    for members, joint in _offsetting(reasons, trials, found):
        periods = [changes[k].period for k in members]
        for place, k in enumerate(members):
            others = periods[:place] + periods[place + 1 :]
            texts[k] = _together(found[k], others, joint) or texts[k]
    return [replace(change, reason=text) for change, text in zip(changes, texts, strict=True)]


def with_reasons_for_order(
    lines: Sequence[ReorderedLine],
    window: Window,
    decision: Decision,
    released: Floats,
    runs: Runs | None,
) -> list[ReorderedLine]:
    if not lines:
        return []
    cells = [(window.resources.index(x.resource), window.periods.index(x.period)) for x in lines]
    reasons = _Reasons(window, window.problem, decision.plan, released, runs, decision.extended)
    found = reasons.of([Trial(0, (), cell) for cell in cells])
    return [replace(x, reason=str(why or _NO_BENEFIT)) for x, why in zip(lines, found, strict=True)]


def _offsetting(
    reasons: "_Reasons", trials: Sequence[Trial], found: Sequence[_Reason | None]
) -> Iterator[tuple[list[int], _Reason | None]]:
    """The groups of changes in which one is needed only because of the others, with their reason.

    If two lots are merged, the larger lot prevents a shortage that only the cancelled lot causes.
    """
    groups = [
        members
        for members in _groups(trials, reasons.undoing)
        if len(members) > 1
        and any(reason and reason.supplies for reason in (found[k] for k in members))
    ]
    joint = reasons.of(
        [Trial(trials[ks[0]].item, sum((trials[k].periods for k in ks), ())) for ks in groups]
    )
    for members, reason in zip(groups, joint, strict=True):
        if not (reason and reason.supplies):
            yield members, reason


def _groups(trials: Sequence[Trial], undoing: Undoing) -> Iterator[list[int]]:
    """Each item's changes, split wherever it has made the same total as in the release."""
    more = (undoing.production - undoing.released).tolist()
    members: dict[int, list[int]] = defaultdict(list)
    total: dict[int, float] = defaultdict(float)
    for k, (item, periods, _) in enumerate(trials):
        if all(abs(more[item][t]) <= QUANTITY_TOLERANCE for t in periods):
            continue  # only its route has changed
        members[item].append(k)
        total[item] += sum(more[item][t] for t in set(periods))
        if abs(total[item]) <= QUANTITY_TOLERANCE:
            yield members.pop(item)
    yield from members.values()


def _together(alone: _Reason | None, others: Sequence[str], joint: _Reason | None) -> str | None:
    """None where the change's own reason needs no mention of the others."""
    if not alone or (alone.purpose and alone.evidence):
        return None
    which = f"the change {_in(others[0])}"
    if len(others) > 1:
        which = f"{len(others):,} other changes of this item"
    purpose = joint.purpose + joint.condition if joint else "it shows no benefit"
    shared = f"together with {which}, {purpose}"
    # A saving of its own is left out, because it counts units that the other changes make instead.
    return f"{alone}; {shared}" if alone.supplies else shared


def _in(period: str) -> str:
    return f"in period {period}" if period.isdigit() else f"in {period}"


class _Reasons:
    """Chooses among the results of undoing, and words them.

    A trial that shows nothing is tried again in `extended`, which has periods after the window.
    """

    def __init__(
        self,
        window: Window,
        problem: Problem,
        plan: Plan,
        released: Floats,
        runs: Runs | None,
        extended: tuple[Problem, Plan] | None = None,
        queue: Queue | None = None,
    ) -> None:
        self._extended, self._runs, self._queue = extended, runs, queue
        self._late = owed_to_customers(problem, plan.production)
        self.undoing = Undoing(problem, plan, released, runs)
        self._window, self._problem = window, problem
        self._least_saving = tolerance(cost(problem, plan))
        self._draws = problem.draws(plan.production)
        self._more_drawn = np.cumsum(self._draws - problem.draws(self.undoing.released), axis=1)
        self._stock_as_released = inventory(problem, self.undoing.released)
        self._links_to = cache(lambda item: np.flatnonzero(problem.component == item))
        self._taker = cache(self._takes_the_room)

    def of(self, trials: Sequence[Trial]) -> list[_Reason | None]:
        found = [
            self._reason(trial, outcome)
            for trial, outcome in zip(trials, self.undoing.outcomes(trials), strict=True)
        ]
        if self._extended and (rest := [k for k, reason in enumerate(found) if not reason]):
            problem, plan = self._extended
            released = padded(self.undoing.released, problem)
            runs = self._runs and self._runs.between(0, problem.shape[1])
            longer = _Reasons(self._window, problem, plan, released, runs)
            again = longer.of([trials[k] for k in rest])
            for k, reason in zip(rest, again, strict=True):
                found[k] = reason and reason._replace(condition=", if demand goes on")
        return found

    def _reason(self, trial: Trial, outcome: Outcome) -> _Reason | None:
        item = trial.item
        if outcome.harms:
            reason = self._own_harm(outcome.harms[0], of_an_order=bool(trial.order))
            if outcome.harms[0].fault == "shortage":
                return reason._replace(evidence=reason.evidence + self._delayed(item, outcome))
            return reason
        saves = outcome.extra_cost > self._least_saving
        for harm in outcome.to_components:
            if not saves or outcome.serves_better or self._is_forced(harm):
                return self._component_harm(harm)
        if not saves:
            return None
        saving = f"saves {_number(outcome.extra_cost)}"
        if outcome.tightest is not None and (led := self._follows(item, outcome.tightest, -1)):
            return _Reason(f"{led}, and {saving}")
        return _Reason(saving)

    def _delayed(self, item: int, outcome: Outcome) -> str:
        """The orders that would be late, or later than in the plan, as the end of a sentence."""
        if not self._queue or outcome.backlog is None:
            return ""
        was = self._queue.late_orders(item, self._late[item])
        now = self._queue.late_orders(item, outcome.backlog)
        names = dict.fromkeys(order.name for at, order in now.items() if order != was.get(at))
        return f", which delays {listed(list(names), _NAMES)}" if names else ""

    def _is_forced(self, harm: Harm) -> bool:
        """Whether the release would harm the component too, so that no other change causes it."""
        fault, item, period, _ = harm
        if fault not in _TOO_LITTLE:
            return True
        least = self._problem.stock_floor[item, period] if fault == "safety stock" else 0.0
        return bool(self._stock_as_released[item, period] < least - self.undoing.noise[item, 0])

    def _own_harm(self, harm: Harm, of_an_order: bool) -> _Reason:
        fault, item, period, size = harm
        when = self._when(period)
        if fault == "firm lot":
            firm = self._problem.firm[item, period]
            if firm:
                return _Reason(f"keeps to the firm lot {when}", f"it is fixed at {quantity(firm)}")
            return _Reason(f"starts no lot {when}", "the period is closed, or its firm lot is 0")
        if self._problem.routing and fault in ("firm route", "lot rule", "smallest run"):
            return self._harm_on_route(harm)
        if fault == "lot rule":
            broken = lot_fault(self._problem, item, size)
            return _Reason("keeps to the lot rules", f"the released lot {broken}")
        if fault == "capacity":
            line = self._window.resources[harm.of]
            taker = None if of_an_order else self._taker(harm.of, period)
            purpose = (
                f"makes room on {line} for {taker}" if taker else f"fits the capacity of {line}"
            )
            what = "load"
            if stores(self._problem)[harm.of]:
                purpose, what = purpose.replace("room on", "room in", 1), "space used"
            return _Reason(purpose, f"without it, the {what} is {_number(size)} too high {when}")
        if fault not in _TOO_LITTLE:
            led = self._follows(item, period, -1)
            return _Reason(led or f"keeps to the {fault}", self._evidence(harm))
        led, evidence = self._follows(item, period, 1), self._evidence(harm)
        if fault == "shortage" and not led and (users := self._users(item, period)):
            evidence += f", when it is needed for {users}"
        return _Reason(led, evidence, supplies=True)

    def _harm_on_route(self, harm: Harm) -> _Reason:
        fault, route, period, size = harm
        lines, on, when = self._problem.lines, on_route(self._window, route), self._when(period)
        if fault == "firm route":
            fixed = f"{quantity(lines.firm[route, period])} is fixed{on}"
            return _Reason(f"keeps to the firm lot {when}", fixed)
        broken = f"the released lot{on} {lot_fault(self._problem.routes, route, size)}"
        if fault == "smallest run":
            run = f"the run of {self._window.items[lines.item[route]]}{on} that ends {when}"
            broken = f"without it, {run} is {_number(size)} below its smallest lot"
        return _Reason("keeps to the lot rules", broken)

    def _component_harm(self, harm: Harm) -> _Reason:
        name = self._window.items[harm.of]
        purpose = f"fits the supply of {name}" if harm.fault in _TOO_LITTLE else f"uses up {name}"
        return _Reason(purpose, self._evidence(harm, f" of {name}"))

    def _evidence(self, harm: Harm, of: str = "") -> str:
        fault, item, period, size = harm
        when = self._when(period)
        if fault == "shortage" and period >= len(self._window.periods):
            return f"without it, {_number(size)} more{of} would have to be made {when}"
        if fault == "shortage":
            more = " more" * bool(self.undoing.stock[item, period] < 0)
            return f"without it, {_number(size)}{more}{of} short {when}"
        if fault == "safety stock":
            share = percent(max(1 - size / self._problem.stock_floor[item, period], 0))
            return f"stock{of} would fall to {share} of the safety stock {when}"
        if fault == "maximum stock":
            return f"stock{of} would be {_number(size)} above the maximum {when}"
        return f"without it, {_number(size)} more{of} would be written off, first {when}"

    def _follows(self, item: int, period: int, sign: int) -> str:
        """Name the parents that have used more (sign 1) or less (-1) by then, the largest first."""
        if not self._problem.is_component[item]:
            return ""
        links, noise = self._links_to(item), self.undoing.noise[item, 0]
        more = sign * self._more_drawn[links, period]
        if more.sum() <= noise:
            return ""
        largest = np.argsort(-more, kind="stable")[: np.count_nonzero(more > noise)]
        names = [self._window.items[each] for each in self._problem.parent[links[largest]].tolist()]
        return f"follows {listed(names, _NAMES)}" if names else ""

    def _users(self, item: int, period: int) -> str:
        if not self._problem.is_component[item]:
            return ""
        links = self._links_to(item)
        parents = self._problem.parent[links]
        users = parents[self._draws[links, period] > 0]
        return listed([self._window.items[each] for each in users], _NAMES)

    def _takes_the_room(self, resource: int, period: int) -> str | None:
        """The item whose load there has risen most since the release, if any has."""
        undoing, rows = self.undoing, self._problem
        item, plans = np.arange(rows.shape[0]), (undoing.production, undoing.released)
        if on_lines := undoing.on_lines:
            rows, item = rows.routes, rows.lines.item
            plans = on_lines.runs.lots, on_lines.released.lots
        now, was = (
            CAPACITY.usage_of_lots(rows, np.arange(len(item)), lots, lots > 0)[:, resource]
            for lots in (each[:, period] for each in plans)
        )
        rise = by_item(np.add, item, now - was)
        if on_lines:
            now, was = (x[:, period].clip(0) for x in (undoing.stock, self._stock_as_released))
            rise += self._problem.space[:, resource] * (now - was)
        return self._window.items[rise.argmax()] if rise.max() > QUANTITY_TOLERANCE else None

    def _when(self, period: int) -> str:
        periods = self._window.periods
        return _in(periods[period]) if period < len(periods) else "after this plan"


def _number(value: float) -> str:
    return amount(round(value, DECIMALS))
