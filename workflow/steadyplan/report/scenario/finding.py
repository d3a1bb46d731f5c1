"""The main finding of a run, in sentences."""

import math
from collections.abc import Iterator

from steadyplan.report.content import ScenarioContent
from steadyplan.report.document import Finding, KeyFigure
from steadyplan.report.levels import Levels
from steadyplan.report.lot_counts import DEFINITION
from steadyplan.report.ranking import Standing
from steadyplan.report.ranking_blocks import key_figures
from steadyplan.report.scenario.comparison import FEWEST_CYCLES, Comparison
from steadyplan.report.scenario.forecast_bias import ForecastBias, budget_against_outcome
from steadyplan.report.scenario.troubled_cycles import trouble_in_brief
from steadyplan.simulation.efficiency import best_of
from steadyplan.wording import (
    against_baseline,
    amount,
    counted,
    listed,
    percent,
    same,
)

_NOTABLY = 1.05


def finding(comparison: Comparison) -> Finding:
    cautions = trouble_in_brief(comparison.scenario)
    if (bias := ForecastBias.of(comparison)) and bias.is_clear:
        remedy = _remedy(comparison.scenario.learners)
        sentences = bias.warning(), remedy, budget_against_outcome(comparison)
        cautions.insert(0, " ".join(filter(None, sentences)))
    context = _what_was_run(comparison.scenario)
    if not math.isnan(comparison.baseline.na.value):
        context += f" {DEFINITION}" * comparison.carry_stock
        context += " Nervousness is how much each plan differs from the earlier plans."
    levels = Levels.of(comparison.scenario.results.levels, comparison.scenario.names)
    by_level = [levels.finding()] if levels else []
    if not comparison.rivals:
        only = comparison.baseline
        details = ["No other policy ran, so there is nothing to compare it with.", *by_level]
        return Finding(_alone(comparison), context, _levels(comparison, only), details, cautions)
    lead = comparison.rivals[0]
    details = [_how_sure(comparison, lead), " ".join(_leaders(comparison)), _outright(comparison)]
    details += [_effect_of_smaller_lots(comparison, lead), _lots_by_level(comparison, lead)]
    details += by_level
    figures = key_figures(comparison, lead)
    return Finding(_headline(comparison), context, figures, list(filter(None, details)), cautions)


def _what_was_run(scenario: ScenarioContent) -> str:
    results = scenario.results
    stock = (
        "Stock is carried from cycle to cycle, against actual demand."
        if scenario.carry_stock
        else "Stock is not carried between cycles, so planned cost is shown instead of realised "
        "cost, and there is no fill rate."
    )
    return (
        f"Scenario {scenario.name}: {counted(results.metrics['item'].nunique(), 'item')}, "
        f"{counted(results.cycles['cycle'].nunique(), 'cycle')}, a horizon of "
        f"{counted(scenario.horizon, 'period')}. {stock}"
    )


def _alone(comparison: Comparison) -> str:
    only = comparison.baseline
    scenario = comparison.scenario
    each = "" if scenario.carry_stock or len(scenario.results.cycles) == 1 else " a plan"
    words = f"Policy {only.label} had a {comparison.cost_name} of {amount(only.cost.value)}{each}"
    if scenario.carry_stock and not math.isnan(only.changed_share):
        words += f", and changed {percent(only.changed_share)} of its lots"
    elif not math.isnan(only.na.value):
        words += f", and its plans changed by {amount(only.na.value)} units per item and period"
    if not math.isnan(only.fill_rate):
        return f"{words}. It met {percent(only.fill_rate, 1)} of demand on time."
    return f"{words}."


def _headline(comparison: Comparison) -> str:
    lead, base = comparison.rivals[0], comparison.baseline
    own, usual = (comparison.changes(standing).value for standing in (lead, base))
    figures = {
        **({} if math.isnan(base.na.value) else {comparison.changes_name: (own, usual)}),
        "nervousness": (lead.na.value, base.na.value),
        comparison.cost_name: (lead.cost.value, base.cost.value),
        "fill rate": (lead.fill_rate, base.fill_rate),
    }
    words = f"Against {base.label}, policy {lead.label} had {against_baseline(figures)}."
    if math.isnan(base.na.value):
        return f"No two plans overlap, so there is no nervousness to measure. {words}"
    if own > usual or same(own, usual):
        return f"No policy was more stable than {base.label}. {words}"
    return words


def _levels(comparison: Comparison, only: Standing) -> list[KeyFigure]:
    figures = [KeyFigure(comparison.cost_name.capitalize(), amount(only.cost.value))]
    if comparison.carry_stock and not math.isnan(only.changed_share):
        lots = counted(round(only.changed_lots.value), "lot")
        figures.insert(0, KeyFigure("Changed lots", percent(only.changed_share, 1), lots))
    if not math.isnan(only.na.value):
        figures.append(KeyFigure("Nervousness (NA)", amount(only.na.value), "units"))
    if not math.isnan(only.fill_rate):
        figures.append(KeyFigure("Fill rate", percent(only.fill_rate, 2)))
    return figures


def _how_sure(comparison: Comparison, lead: Standing) -> str:
    if not len(comparison.bootstrap.draws):
        return (
            f"With fewer than {FEWEST_CYCLES} cycles there are no intervals: these figures say "
            "what happened, not what to expect."
        )
    ratios = {comparison.changes_name: comparison.changes_ratio(lead), "cost": lead.cost_ratio}
    unsure = [name for name, r in ratios.items() if r.allows(1) and not same(r.value, 1)]
    return " ".join(
        f"The difference in {name} may be due to chance: its 95% interval includes zero."
        for name in unsure
    )


def _remedy(learners: list[str]) -> str:
    if not learners:
        return "A policy with :learn=true corrects it."
    return f"Learning corrects it here for {listed(learners)}."


def _effect_of_smaller_lots(comparison: Comparison, lead: Standing) -> str:
    """Say so if nervousness fell partly because correcting a high forecast made lots smaller."""
    scenario, base = comparison.scenario, comparison.baseline.label
    shares = scenario.results.summary.set_index("policy")["na_share"]
    own, usual = float(shares[lead.label]), float(shares[base])
    is_scale = lead.na_ratio.value < 1 and own > _NOTABLY * lead.na_ratio.value * usual
    if not (lead.label in scenario.learners and is_scale):
        return ""
    return (
        f"Some of the fall in nervousness comes from smaller lots: {lead.label} plans to make "
        f"less, and smaller lots change by fewer units. Its NA is {percent(own)} of the planned "
        f"quantity, against {percent(usual)} under {base}."
    )


def _lots_by_level(comparison: Comparison, lead: Standing) -> str:
    levels = comparison.scenario.results.levels
    if not comparison.carry_stock or levels.empty:
        return ""
    own = levels[levels["policy"] == lead.label].set_index("level")["changed_share"].dropna()
    shares = [f"{percent(share)} on level {level}" for level, share in own.items()]
    words = f"The share of lots that {lead.label} changed was {listed(shares)}."
    return words if len(shares) > 1 else ""


def _leaders(comparison: Comparison) -> Iterator[str]:
    """Which policy was best on each measure. With only two policies, the headline covers this."""
    if len(comparison.rivals) < 2:
        return
    standings = comparison.standings.values()
    changed = {s.label: s.changed_lots.value for s in standings}
    leaders = {
        "the fewest changed lots": best_of(changed, min) if comparison.carry_stock else [],
        "the lowest nervousness": best_of({s.label: s.na.value for s in standings}, min),
        f"the lowest {comparison.cost_name}": best_of(
            {s.label: s.cost.value for s in standings}, min
        ),
        "the highest fill rate": best_of({s.label: s.fill_rate for s in standings}, max),
    }
    titles: dict[tuple[str, ...], list[str]] = {}
    for title, labels in leaders.items():
        if labels:
            titles.setdefault(tuple(labels), []).append(title)
    for best, won in titles.items():
        who = f"Policy {best[0]} had" if len(best) == 1 else f"Policies {listed(best)} shared"
        yield f"{who} {listed(won)}."


def _outright(comparison: Comparison) -> str:
    """Name each beaten policy once, with the most stable efficient policy that beat it."""
    base = comparison.baseline
    if math.isnan(base.na.value):
        return ""
    beaten, wins = comparison.beaten_by, []
    untold = [label for label, winners in beaten.items() if winners]
    changes = {label: comparison.changes(s).value for label, s in comparison.standings.items()}
    for winner in sorted(beaten, key=changes.__getitem__):
        if not beaten[winner] and (losers := [one for one in untold if winner in beaten[one]]):
            untold = [label for label in untold if label not in losers]
            wins.append(f"{winner} beat {listed(losers)}")
    counts = ["cost", comparison.changes_name, *["fill rate"] * (not math.isnan(base.fill_rate))]
    verdict = "; ".join(wins) or "no policy beat another"
    return f"Judged on {listed(counts)} together, {verdict} in this run."
