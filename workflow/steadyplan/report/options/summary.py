"""A summary of the options, in words and as a table, for the terminal and for the page."""

from collections.abc import Sequence

from steadyplan.model.changed_lots import NEAR_PERIODS, LotCount
from steadyplan.planner.options import Option
from steadyplan.planner.summary import headlines, short_list, shortage_lines, suggestion, title
from steadyplan.simulation.paper.figure1 import knee
from steadyplan.wording import EMPTY, amount, fixed, listed, percent


def compared(options: Sequence[Option]) -> list[Option]:
    """Those whose costs can be compared. The first is the one that they are measured from."""
    return [option for option in options if option.extra_cost is not None]


def _most_stable(options: Sequence[Option]) -> Option:
    return min(compared(options), key=lambda option: option.changed_lots)


def knee_of(options: Sequence[Option]) -> Option | None:
    """The option after which more cost saves fewer changed lots. None if there is no such bend."""
    curve = compared(options)
    curve = curve[: curve.index(_most_stable(options)) + 1]
    costs = [option.extra_cost or 0.0 for option in curve]
    at = knee(costs, [option.changed_lots for option in curve]) if costs[-1] > 0 else 0
    return curve[at] if at else None


def suggested(options: Sequence[Option]) -> Option:
    """The setting that `plan` would use, or else the knee, or else the fewest changed lots.

    The knee does not come first, because it is often just the lowest setting above 0.
    """
    base, *others = compared(options)
    for option in others:
        is_own = option.proposal.plan.policy == option.sweep.policy
        if is_own and option.changed_lots < base.changed_lots:
            return option
    return knee_of(options) or _most_stable(options)


def described(option: Option) -> str:
    if option.amount is None:
        return "the cheapest plan"
    return f"a {option.sweep.setting} of {option.title}"


def baseline(options: Sequence[Option]) -> str:
    """What extra cost is measured from."""
    return described(compared(options)[0])


def has_release(options: Sequence[Option]) -> bool:
    """With `anchor=all`, an older release may cover what the last one does not."""
    return options[0].proposal.follows_a_release or options[0].change > 0


def options_title(options: Sequence[Option]) -> str:
    return title(options[0].proposal).replace("Plan", "Options", 1)


def headline(options: Sequence[Option]) -> str:
    base, best = compared(options)[0], suggested(options)
    if not has_release(options):
        nothing = "No released plan covers these periods"
        if not base.proposal.outlook.past:
            nothing = "Nothing has been released yet"
        return f"{nothing}, so there is no change to reduce."
    setting, first = base.sweep.setting, described(base)
    if not base.changed_lots:
        return f"Even {first} changes no lot."
    if best is base:
        return f"No {setting} that was tried changes fewer lots than {first}."
    return (
        f"{described(best).capitalize()} changes {_share(best.proposal.lot_count)} lots, where "
        f"{first} changes {_share(base.proposal.lot_count)}. It costs {_more(best)}."
    )


def _share(count: LotCount) -> str:
    return f"{count.changed:,} of {count.compared:,}"


def _more(option: Option) -> str:
    extra = option.extra_cost or 0.0
    return f"{fixed(abs(extra))} {'more' if extra > 0 else 'less'}" if extra else "no more"


def cost_note(options: Sequence[Option]) -> str:
    """Empty where extra cost is simply measured from the cheapest plan."""
    if options[0].extra_cost is not None:
        return ""
    return (
        "Extra cost is measured from a charge of 0. It includes the periods that steady plans "
        "after the last one shown, and its price on stock below the safety stock. The cheapest "
        "plan leaves no stock for those periods, so its cost can't be compared."
    )


def facts(option: Option, options: Sequence[Option]) -> dict[str, str]:
    """The lines of the plan's own summary, with the extra cost that the options show."""
    lines = headlines(option.proposal)
    if option.charge is not None:
        lines["Cost"] += ", which includes stock that is made for later periods"
        lines["Extra cost"] = f"{_more(option)} than at {baseline(options)}"
    if option.charge == 0:
        lines["Extra cost"] = "none: the other charges are measured from this plan"
    return lines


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
    proposal, plan = option.proposal, option.proposal.plan
    return {
        "Changed lots": _share(proposal.lot_count),
        f"First {NEAR_PERIODS} periods": _share(proposal.near_lot_count),
        "Extra cost": EMPTY if option.extra_cost is None else fixed(option.extra_cost),
        **({"Change": amount(option.change)} if option.sweep.setting == "budget" else {}),
        "Shortage": amount(plan.shortage),
        "Status": "optimal" if plan.status == "optimal" else _unproved(plan.decision.gap),
    }


def options_text(options: Sequence[Option]) -> str:
    rows = [[options[0].sweep.setting.capitalize(), *figures(options[0]), "Folder"]]
    rows += [[option.title, *figures(option).values(), option.name] for option in options]
    if at_knee := knee_of(options):
        rows[1 + options.index(at_knee)][-1] += "  (the knee)"
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [options_title(options)]
    for name, *numbers, folder in rows:
        cells = [name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), folder]
        lines.append("  " + "  ".join(cells))
    lines += ["", headline(options), *filter(None, [cost_note(options)]), *cautions(options)]
    # The policy's options meet demand equally well, so the shortages are listed for just one.
    shown = suggested(options)
    if proved := headlines(shown.proposal).get("Unavoidable"):
        lines += ["", f"Unavoidable in {shown.name}", f"  {proved}"]
    lines += short_list(f"Shortages in {shown.name}", shortage_lines(shown.proposal))
    lines += short_list(f"Warnings in {shown.name}", shown.proposal.warnings)
    if advice := suggestion(shown.proposal):
        lines += ["", advice]
    return "\n".join(lines)


def _unproved(gap: float) -> str:
    """A gap of 0 may hold only among plans with the same write-offs or deliveries."""
    return f"gap {percent(gap, 1)}" if gap else "not proved"
