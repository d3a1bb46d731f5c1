"""The settings that a command runs with: flags first, then tables.yaml, then the defaults."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from steadyplan.config.choices import choose_policies, without_settings
from steadyplan.config.plan_settings import RULES, PlanSettings, flag_of, lacks_percent_sign
from steadyplan.errors import InputError
from steadyplan.files.spelling import near_miss, quoted
from steadyplan.planner.proposal import Proposal, propose
from steadyplan.plant.consumption import Consumption
from steadyplan.plant.outlook import Outlook, outlook_of
from steadyplan.plant.reading.sources import find_sources
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import newest_version
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Policy
from steadyplan.policies.budget import BudgetedPolicy
from steadyplan.solving.effort import Effort

_OF_A_BUDGET = ("budget", "budget_base")
_WHICH_SETTINGS = (
    f"The settings are {', '.join(RULES)}. A policy's own follow its name, as in steady:charge=2"
)


@dataclass(frozen=True)
class Stated:
    """The checked settings that one place states: tables.yaml, the flags or a call's arguments."""

    values: Mapping[str, Any] = field(default_factory=dict)
    name_of: Callable[[str], str] = str  # what a message calls each key
    notices: Sequence[str] = ()
    file: Path | None = None

    @classmethod
    def of(cls, entries: Mapping[str, object], name_of: Callable[[str], str], where: str) -> Self:
        """None means that a setting is not stated. An InputError holds every fault."""
        values, faults, opening = {}, [], f"{where}: " if where else ""
        for key, given in entries.items():
            if key not in RULES:
                meant = near_miss(key, RULES)
                advice = f"Did you mean {meant}?" if meant else _WHICH_SETTINGS
                faults.append(f"{opening}{quoted(key)} is not a setting. {advice}")
            elif given is not None:
                try:
                    values[key] = _read(key, given)
                except ValueError:
                    faults.append(
                        f"{name_of(key)} is {_shown(given)}, and must be {RULES[key].valid}"
                    )
                except InputError as error:
                    faults.append(f"{opening}{error}")
        if faults:
            raise InputError(*faults)
        budget = entries.get("budget")
        return cls(values, name_of, lacks_percent_sign(f"{name_of('budget')} {budget}", budget))


def _read(key: str, given: object) -> object:
    value = RULES[key].read(given)
    if key == "policy":
        choose_policies([value], {})
    elif key == "consume":
        Consumption.of(0, given)
    return value


def _shown(given: object) -> str:
    return quoted(given) if isinstance(given, str) else repr(given)


def from_flags(flags: Mapping[str, object]) -> Stated:
    """Those of a command's flags that are settings of `plan`."""
    return Stated.of({key: flags[key] for key in RULES if key in flags}, flag_of, "")


def from_arguments(arguments: Mapping[str, object]) -> Stated:
    if isinstance(text := arguments.get("whole_units"), str):  # in Python, "no" counts as true
        raise InputError(f"whole_units is {text!r}, and must be True or False")
    return Stated.of(arguments, str, "")


def from_options(entries: Mapping[str, object], file: Path | None = None) -> Stated:
    """What `plan:` holds, in that file or else in the API's `options`."""
    where = f"{file or 'options'}, plan"
    return replace(Stated.of(entries, lambda key: f"{where}: {key}", where), file=file)


def saved_with(source: Path) -> Stated:
    """The settings in the tables.yaml of a folder or a workbook."""
    sources = find_sources(source)
    return from_options(sources.options.plan, sources.options_file)


@dataclass(frozen=True)
class ChosenPolicy:
    label: str
    policy: Policy
    origin: str  # where it came from, in the summary's words

    @property
    def uses(self) -> set[str]:
        """The other settings that affect its plan."""
        unused = () if isinstance(self.policy, BudgetedPolicy) else _OF_A_BUDGET
        return RULES.keys() - {"policy", *unused}

    def propose(self, outlook: Outlook, effort: Effort) -> Proposal:
        return replace(propose(outlook, self.label, self.policy, effort), policy_origin=self.origin)


@dataclass(frozen=True)
class Settings:
    given: Stated
    saved: Stated
    defaults: Mapping[str, Any] = field(default_factory=dict)  # where they differ from `plan`'s

    @property
    def values(self) -> PlanSettings:
        return PlanSettings(**{**self.defaults, **self.saved_in_force, **self.given.values})

    @property
    def saved_in_force(self) -> dict[str, Any]:
        """The saved settings that nothing overrides. --budget also overrides anchored:budget=…"""
        given = self.given.values
        saved = {key: value for key, value in self.saved.values.items() if key not in given}
        if "policy" in saved:
            saved["policy"] = without_settings(saved["policy"], given.keys() & _OF_A_BUDGET)
        return saved

    @property
    def notices(self) -> list[str]:
        return list((self.given if "budget" in self.given.values else self.saved).notices)

    @property
    def out(self) -> Path | None:
        """A saved folder is relative to tables.yaml, as a table's `file` is."""
        if (out := self.values.out) is None:
            return None
        if self.saved.file and "out" in self.saved_in_force:
            return self.saved.file.parent / os.path.expanduser(out)  # noqa: PTH111 (never raises)
        return Path(out)

    def effort(self) -> Effort:
        """The time limit runs from this call."""
        values = self.values
        return Effort(gap=values.gap, cores=values.cores).within(values.time_limit)

    def policy(self) -> ChosenPolicy:
        """The policy of one plan. A given budget selects anchored in place of one that has none."""
        chosen = self._stated_policy()
        if "budget" in self.given.values and not isinstance(chosen.policy, BudgetedPolicy):
            return self.policy_selected_by("budget", Anchored)
        return chosen

    def policy_selected_by(self, argument: str, kind: type[Policy]) -> ChosenPolicy:
        """The given policy, or else the saved one if it is of that kind, or else that kind."""
        stated = self._stated_policy()
        if "policy" in self.given.values or isinstance(stated.policy, kind):
            return stated
        origin = f"policy selected by {self.given.name_of(argument)}"
        if "policy" in self.saved.values:
            origin += f", in place of {stated.policy.name} from {self._saved_place}"
        return self._chosen(kind.name, origin)

    def with_saved_policy(self, choices: Sequence[str]) -> list[str]:
        """A default list of policies, and the saved one unless it is among them."""
        if "policy" not in self.saved.values:
            return list(choices)
        listed = choose_policies(choices, self._budget).values()
        is_new = self._stated_policy().policy not in listed
        return [*choices, *[self.values.policy] * is_new]

    def outlook(self, tables: Tables, policy: Policy) -> Outlook:
        """What that policy plans from. Its notices begin with those about the settings."""
        values = self.values
        outlook = outlook_of(
            tables,
            start=self.first_period(tables),
            horizon=values.horizon,
            demand_fence=values.demand_fence,
            consume=values.consume,
            whole_units=values.whole_units,
            end_backlog=values.end_backlog,
            service=policy.aimed_fill_rate,
        )
        unused = [
            f"{self.given.name_of(key)} has no effect, because {policy.name} has no budget"
            for key in _OF_A_BUDGET
            if key in self.given.values and not isinstance(policy, BudgetedPolicy)
        ]
        return replace(outlook, notices=[*self.notices, *unused, *outlook.notices])

    def first_period(self, tables: Tables) -> str | None:
        """The label of `start`, which must be a period that has a forecast."""
        if (start := self.values.start) is None:
            return None
        try:
            label = tables.calendar.label(tables.calendar.position(start))
            newest_version(tables, label)
        except InputError as error:
            if "start" in self.given.values:
                raise
            raise InputError(f"{self.saved.name_of('start')}: {error}") from error
        return label

    def _stated_policy(self) -> ChosenPolicy:
        origin = "default policy"
        if "policy" in self.given.values:
            origin = f"policy from {'--policy' if self.given.name_of is flag_of else 'the call'}"
        elif "policy" in self.saved.values:
            origin = f"policy from {self._saved_place}"
        return self._chosen(self.values.policy, origin)

    def _chosen(self, choice: str, origin: str) -> ChosenPolicy:
        [(label, policy)] = choose_policies([choice], self._budget).items()
        return ChosenPolicy(label, policy, origin)

    @property
    def _budget(self) -> dict[str, Any]:
        return {key: getattr(self.values, key) for key in _OF_A_BUDGET}

    @property
    def _saved_place(self) -> str:
        """Without the folder, because a plan's files are the same wherever it is made."""
        return self.saved.file.name if self.saved.file else "options"
