"""What each column of a header is: one of ours, a wide table's period or item, or unused."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import Grid, Unreadable
from steadyplan.files.spelling import folded, near_miss, quoted
from steadyplan.files.table_spec import UNIT, TableOptions, TableSpec
from steadyplan.files.values.total_words import Wording, holds_total, is_total, wording
from steadyplan.model.problem import Flags
from steadyplan.wording import listed

# Headers that only start with these words often mean other things, such as cycle time.
_COMMON_WORDS = ("cycle", "weight", "per", "from", "to", "level")
# These only label a row, so a misspelt one is just an unused column, not an error.
_LABELS = ("order", "customer", "family", "position", "supplier", "priority", UNIT)
_TO_CHOOSE = "to choose rows by"


def expected_headers(spec: TableSpec, options: TableOptions) -> dict[str, str]:
    """Our column name for each folded header. A mapping in tables.yaml overrides our own names."""
    given = {*options.headers, *(["period"] if options.period_parts else [])}
    return (
        {folded(name): name for name in spec.names if name not in given}
        | dict.fromkeys(map(folded, options.period_parts), "period")
        | {folded(header): name for name, header in options.headers.items()}
    )


class Header:
    """`titles` are the header's cells, and `last` is its last row in the grid."""

    def __init__(
        self,
        grid: Grid,
        titles: Sequence[object],
        last: int,
        spec: TableSpec,
        options: TableOptions,
    ) -> None:
        self.grid, self.titles, self.last = grid, titles, last
        self.spec, self.options = spec, options
        self.place = f"{grid.place}, row {grid.rows[last]}"
        self.names = list(map(folded, titles))
        self.expected = expected_headers(spec, options)
        self._columns = {column.name: column for column in spec.columns}
        # What each header that an option names is wanted for.
        self._named = (
            dict.fromkeys(options.sum_over, "to sum over")
            | dict.fromkeys([*options.where, *options.where_not], _TO_CHOOSE)
            | ({options.minus: "to subtract"} if options.minus else {})
            | ({options.unit: "for the unit"} if options.unit else {})
        )
        self.ignored = self._ignored()
        found = {at: self.expected.get(name) for at, name in enumerate(self.names)}
        found = {at: name for at, name in found.items() if at not in self.ignored}
        self.ours = {name: at for at, name in found.items() if name}
        self.period_parts = [at for at, name in found.items() if name == "period"]
        self.period_parts *= bool(options.period_parts)
        self.across: str | None = None  # in a wide table: "period", "item" or "to"
        self.spread: list[int] = []  # and its columns of quantities

    def _ignored(self) -> set[int]:
        exact = set(map(folded, self.options.ignore))
        texts = [str(title).casefold() for title in self.titles]
        patterns = [
            re.compile(re.escape(text).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
            for text in map(str.casefold, self.options.ignore)
            if text not in texts
        ]
        needed = set(map(folded, self._named)) | {
            header
            for header, name in self.expected.items()
            if self._columns[name].required or name in self.options.headers
        }
        return {
            at
            for at, name in enumerate(self.names)
            if folded(self.title(at)) in exact
            or (name not in needed and any(pattern.fullmatch(texts[at]) for pattern in patterns))
        }

    def title(self, position: int) -> str:
        title = self.titles[position]
        return (
            f"{title:.15g}" if isinstance(title, float) else str(title) or f"column {position + 1}"
        )

    @cached_property
    def _filled(self) -> Flags:
        return np.asarray(self.grid.codes[self.last + 1 :].any(axis=0))

    @property
    def extras(self) -> list[int]:
        taken = {*self.ours.values(), *self.period_parts, *self.spread}
        return [
            at
            for at, title in enumerate(self.titles)
            if at not in taken and (title != "" or self._filled[at])
        ]

    @property
    def free(self) -> list[int]:
        """The columns that neither we nor tables.yaml give a meaning."""
        named = set(map(folded, self._named))
        return [at for at in self.extras if at not in self.ignored and self.names[at] not in named]

    @property
    def unused(self) -> dict[int, bool]:
        """The columns that are not read, and whether each calls for a notice."""
        named = set(map(folded, self._named))
        return {
            at: at not in self.ignored
            and self.names[at] not in self.spec.passed_over
            and not self._heads_totals(self.titles[at])
            for at in self.extras
            if self.names[at] not in named or at in self.ignored
        }

    def _heads_totals(self, title: object) -> bool:
        return (
            holds_total(title) if self.across == "period" else bool(self.across) and is_total(title)
        )

    @property
    def _absent(self) -> list[str]:
        if self.across == "to":
            return []  # a matrix may say the rest in other ways
        spread = (self.across, self.spec.quantity) if self.across else ()
        return [name for name in self.spec.names if name not in (*self.ours, *spread)]

    @property
    def _stood_in_for(self) -> set[str]:
        return {self._columns[name].stands_in_for or "" for name in self.ours}

    def check(self, findings: Findings) -> None:
        self._drop_doubled_auto_detected(findings)
        unknown = [at for at in self.free if self.names[at] not in (*self.expected, UNIT)]
        misspelt = {at: meant for at in unknown if (meant := self._meant(self.titles[at]))}
        for at, meant in misspelt.items():
            place, title = f"{self.place}, column {quoted(self.titles[at])}", self.titles[at]
            remedy = (
                f"Rename it, or in tables.yaml either map it ({self.spec.name}: "
                f"{{{meant}: {title}}}) or list it under `ignore`"
            )
            if self._columns[meant].auto_detected:
                findings.alarms.append(f"{place}: is NOT READ. Did you mean {meant}? {remedy}")
            else:
                findings.faults.append(f"{place}: did you mean {meant}? {remedy}")
        missing = self.missing()
        if fatal := self._doubled() + list(missing.values()):
            explained = [missing[name] for name in misspelt.values() if name in missing]
            raise InputError(*(fault for fault in fatal if fault not in explained))
        if self.across:
            findings.faults += self._lost_columns([at for at in unknown if at not in misspelt])
        exact = set(map(folded, self.options.ignore))
        findings.notices += [
            f"{self.grid.place}: a wildcard under `ignore` leaves {self.expected[name]} unread"
            for at in sorted(self.ignored)
            if (name := self.names[at]) in self.expected and name not in exact
        ]

    def _drop_doubled_auto_detected(self, findings: Findings) -> None:
        for name, at in list(self.ours.items()):
            doubled = self.names.count(self.names[at]) > 1
            if doubled and self.options.is_auto_detected(self._columns[name]):
                del self.ours[name]
                findings.alarms.append(
                    f"{self.place}: {name} is NOT READ, since more than one column has that header"
                )

    def _meant(self, header: object) -> str | None:
        needless = (*self.options.headers, *_LABELS, *self._stood_in_for)
        wanted = [name for name in self._absent if name not in needless]
        holding = (
            name
            for name in wanted
            if name not in _COMMON_WORDS and folded(header).startswith(folded(name))
        )
        return max(holding, key=len, default=None) or near_miss(header, wanted)

    def missing(self) -> dict[str, str]:
        spec, mapped, parts = self.spec, self.options.headers, self.options.period_parts
        required = {column.name for column in spec.columns if column.required}
        required = (required - self._stood_in_for - self.options.defaults.keys()) | mapped.keys()
        wanted = {name: quoted(mapped.get(name, name)) for name in self._absent if name in required}
        if parts and self.across != "period":
            wanted.pop("period", None)
            wanted |= {part: quoted(part) for part in parts if folded(part) not in self.names}
        # `where` may use any column, but the other options can't reuse an item or quantity column.
        names = {*self.names, *self.ours}
        others = {self.names[at] for at in self.extras}
        for name in self.ours.keys() & {*_LABELS, "expires"}:
            others |= {name, self.names[self.ours[name]]}
        wanted |= {
            f"{purpose} {name}": f"{quoted(name)} {purpose}"
            for name, purpose in self._named.items()
            if folded(name) not in (names if purpose == _TO_CHOOSE else others)
        }
        if (
            spec.needs_one_of
            and set(spec.needs_one_of) <= set(self._absent) - self.options.defaults.keys()
        ):
            wanted["one of"] = " or ".join(spec.needs_one_of)
        found = listed([quoted(title) for title in self.titles if title != ""], most=12)
        wide = ", or give each period a column of its own" if spec.wide else ""
        return {
            name: f"{self.place}: there is no column {shown} among {found}. Add it, or give its "
            "header in tables.yaml"
            + (wide if name == "period" else "" if name in mapped else spec.default_advice(name))
            for name, shown in wanted.items()
        }

    def _doubled(self) -> list[str]:
        read = [self.names[at] for at in [*self.ours.values(), *self.period_parts]]
        read += sorted(map(folded, self._named))
        doubled = [
            self.titles[self.names.index(name)]
            for name in read
            if name and self.names.count(name) > 1
        ]
        spread = Counter(self.titles[at] for at in self.spread)
        doubled += [title for title, count in spread.items() if count > 1]
        return [
            f"{self.place}: more than one column is headed {quoted(title)}. Keep one of them"
            for title in doubled
        ]

    def _lost_columns(self, unknown: list[int]) -> list[str]:
        """A mistyped or empty header in a wide table would silently drop its quantities."""
        first, last = self.spread[0], self.spread[-1]
        across = "name" if self.across == "to" else self.across
        measures = Counter(self.names[at] for at in unknown)

        def is_suspect(at: int) -> bool:
            title = self.titles[at]
            if title == "":
                return first < at <= last + 1
            if self._heads_totals(title):
                return False
            # A header that repeats under each period of the row above is another measure.
            if wording(title) >= Wording.WORD or measures[self.names[at]] == len(self.spread) > 1:
                return isinstance(title, Unreadable)
            numbered = isinstance(title, Unreadable) or any(map(str.isdigit, self.names[at]))
            return first < at < last or (at >= first - 1 and numbered)

        return [
            f"{self.place}, column {at + 1}: {quoted(title)} "
            + (
                title.reason
                if isinstance(title, Unreadable)
                else f"heads a column of numbers among the {across}s, but is not one of them. "
                "Correct it, or list it under `ignore` in tables.yaml"
            )
            for at, title in ((at, self.titles[at]) for at in unknown)
            if is_suspect(at) and self.holds_numbers(at)
        ]

    def holds_numbers(self, position: int) -> bool:
        below = map(
            self.grid.cells.__getitem__, np.unique(self.grid.codes[self.last + 1 :, position])
        )
        return any(isinstance(cell, Unreadable) or folded(cell).isdigit() for cell in below)
