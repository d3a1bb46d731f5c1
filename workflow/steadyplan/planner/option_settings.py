"""Which policy `options` varies, and over which budgets or charges."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from steadyplan.config.choices import without_settings
from steadyplan.config.plan_settings import CHARGE, SHARE, USUAL_OPTIONS, lacks_percent_sign
from steadyplan.errors import InputError
from steadyplan.planner.options import Option, find_options, option_name
from steadyplan.planner.settings import ChosenPolicy, Settings
from steadyplan.planner.sweeps import SWEEPS, sweep_for
from steadyplan.plant.outlook import Outlook
from steadyplan.solving.effort import Effort

Amounts = str | Iterable[object] | None  # text has commas between them

_RULES = {"budget": SHARE, "charge": CHARGE}
_POLICIES = {sweep.setting: kind for kind, sweep in SWEEPS.items()}


@dataclass(frozen=True)
class OptionSettings:
    chosen: ChosenPolicy
    setting: str
    amounts: Sequence[float]
    notices: Sequence[str]

    @classmethod
    def of(cls, settings: Settings, budgets: Amounts, charges: Amounts) -> Self:
        """With no policy given, budgets select anchored and charges select steady."""
        lists = {"budget": budgets, "charge": charges}
        names = {setting: settings.given.name_of(f"{setting}s") for setting in lists}
        listed = [setting for setting, amounts in lists.items() if amounts is not None]
        if len(listed) > 1:
            raise InputError(
                f"Give {names['budget']} for anchored or {names['charge']} for steady, not both"
            )
        chosen = settings.policy()
        if listed:
            chosen = settings.policy_selected_by(f"{listed[0]}s", _POLICIES[listed[0]])
        choice, is_given = settings.values.policy, "policy" in settings.given.values
        where = f"{(settings.given if is_given else settings.saved).name_of('policy')} {choice}"
        if (sweep := sweep_for(chosen.policy)) is None:
            raise InputError(
                f"{where}: options can be made only with steady or anchored. For a plan by "
                f"{chosen.policy.name}, use `steadyplan plan`"
                + ("" if is_given else f". For options, give {' or '.join(names.values())}")
            )
        setting, name = sweep.setting, names[sweep.setting]
        if listed and listed != [setting]:
            raise InputError(f"{where}: has no {listed[0]}. Give {name}, not {names[listed[0]]}")
        if is_given and without_settings(choice, [setting]) != without_settings(choice, []):
            raise InputError(f"{where}: leave the {setting} out, and give it in {name}")

        usual = [*USUAL_OPTIONS[setting].split(","), getattr(chosen.policy, setting)]
        entries = _entries(lists[setting], name) if listed else usual
        amounts = [_RULES[setting].value(name, x, "Put commas between them.") for x in entries]
        shares = entries if setting == "budget" else []
        notices = [said for x in shares for said in lacks_percent_sign(f"{x} in {name}", x)]
        return cls(chosen, setting, sweep.ordered(amounts), notices)

    @property
    def folders(self) -> list[str]:
        return [option_name(self.setting, amount) for amount in (None, *self.amounts)]

    def find(self, outlook: Outlook, effort: Effort) -> list[Option]:
        label, policy, origin = self.chosen.label, self.chosen.policy, self.chosen.origin
        return find_options(outlook, label, policy, self.amounts, effort, origin)


def _entries(amounts: Amounts, name: str) -> list[object]:
    if isinstance(amounts, str):
        return [text.strip() for text in amounts.split(",")]
    if not isinstance(amounts, Iterable) or not (entries := list(amounts)):
        raise InputError(f"{name} is {amounts!r}, and must be a list of one or more numbers")
    return entries
