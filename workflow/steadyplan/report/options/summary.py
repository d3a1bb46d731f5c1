"""A summary of the options, in words and as a table, for the terminal and for the page."""

from collections.abc import Sequence

from steadyplan.planner.options import Option
from steadyplan.planner.promises import making_late
from steadyplan.planner.summary import headlines, short_list, title
from steadyplan.simulation.paper.figure1 import knee
from steadyplan.wording import amount, fixed, listed, percent


def knee_of(options: Sequence[Option]) -> Option | None:
    """The option after which more cost removes less change. None if the points are on a line."""
    at = knee([option.cost for option in options], [option.change for option in options])
    return options[at] if at else None


def suggested(options: Sequence[Option]) -> Option:
    """The knee, or else the first plan with the least change."""
    return knee_of(options) or min(options, key=lambda option: option.change)


def has_release(options: Sequence[Option]) -> bool:
    """With `anchor=all`, an older release may cover what the last one does not."""
    return options[0].proposal.follows_a_release or options[0].change > 0


def options_title(options: Sequence[Option]) -> str:
    return title(options[0].proposal).replace("Plan", "Options", 1)


def headline(options: Sequence[Option]) -> str:
    cheapest, best = options[0], suggested(options)
    if not has_release(options):
        nothing = "No released plan covers these periods"
        if not cheapest.proposal.outlook.past:
            nothing = "Nothing has been released yet"
        return f"{nothing}, so there is no change to reduce."
    if not cheapest.change:
        return "The cheapest plan's change is already 0, so a budget can't reduce it."
    if best is cheapest:
        return "None of these budgets gave a plan with less change than the cheapest plan."
    extra = best.proposal.stability_cost
    price = f"for {fixed(extra)} more" if extra else "at no extra cost"
    avoided = percent(1 - best.change / cheapest.change)
    return f"A budget of {best.title} avoids {avoided} of the cheapest plan's change, {price}."


def cautions(options: Sequence[Option]) -> list[str]:
    cut_short = [option.title for option in options if option.proposal.plan.decision.timed_out]
    passed_over = [option.title for option in options if option.spare_stock_given_up]
    said = []
    if cut_short:
        which = "every plan" if len(cut_short) == len(options) else listed(cut_short)
        said.append(
            f"The search stopped early for {which}. A longer --time-limit may find better plans."
        )
    if passed_over:
        said.append(
            f"At {listed(passed_over)}, the spare stock that cover asks for would have added "
            "change, so a plan with less change is shown instead."
        )
    return said


def figures(option: Option) -> dict[str, str]:
    """An option's row, by heading."""
    plan = option.proposal.plan
    return {
        "Extra cost": fixed(option.proposal.stability_cost or 0.0),
        "Change": amount(option.change),
        "Changes": f"{len(option.proposal.changes):,}",
        "Cost": fixed(option.cost),
        "Shortage": amount(plan.shortage),
        "Status": "optimal" if plan.status == "optimal" else f"gap {percent(plan.decision.gap, 1)}",
    }


def options_text(options: Sequence[Option]) -> str:
    rows = [["Budget", *figures(options[0]), "Folder"]]
    rows += [[option.title, *figures(option).values(), option.name] for option in options]
    if at_knee := knee_of(options):
        rows[1 + options.index(at_knee)][-1] += "  (the knee)"
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [options_title(options)]
    for name, *numbers, folder in rows:
        cells = [name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), folder]
        lines.append("  " + "  ".join(cells))
    lines += ["", headline(options), *cautions(options)]
    # All the options meet demand equally well, so the shortages are listed for just one.
    shown = suggested(options)
    if proved := headlines(shown.proposal).get("Unavoidable"):
        lines += ["", f"Unavoidable in {shown.name}", f"  {proved}"]
    lines += short_list(f"Shortages in {shown.name}", shortages(shown))
    lines += short_list(f"Warnings in {shown.name}", shown.proposal.warnings)
    return "\n".join(lines)


def shortages(option: Option) -> list[str]:
    proposal = option.proposal
    return [f"{s}{making_late(proposal.made_late_by(s))}" for s in proposal.plan.shortages]
