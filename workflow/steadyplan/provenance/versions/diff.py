"""How two versions differ, in words: in full for `diff`, and in one line for `history`."""

from pathlib import Path

from steadyplan.config.paths import CONFIG, MANIFEST, RECORDS
from steadyplan.provenance.versions import causes, effects
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.wording import counted, first_few

_MOST_LINES, _MOST_NAMES = 8, 3


def changes_in_full(old: Files, new: Files) -> str:
    if old == new:
        return "The two versions are the same."
    sections = {
        "Settings": causes.setting_changes(old, new),
        "Inputs": causes.input_changes(old, new),
        "Software": causes.software_changes(old, new),
        "Plans": effects.plan_changes(old, new),
        "Table 3": effects.table3_changes(old, new),
        "Summary": effects.summary_changes(old, new),
        "Study": effects.study_changes(old, new),
    }
    lines = []
    for title, changes in sections.items():
        if changes:
            lines += [title, *(f"  {change}" for change in changes[:_MOST_LINES])]
        if len(changes) > _MOST_LINES:
            lines.append(f"  and {len(changes) - _MOST_LINES:,} more")
    always_there = ("Settings", "Inputs", "Software", "Plans")
    if same := [title.lower() for title in always_there if not sections[title]]:
        lines.append(f"Unchanged: {', '.join(same)}.")
    return "\n".join([*lines, f"Files: {_files_in_brief(old, new)}."])


def changes_in_brief(old: Files, new: Files) -> str:
    settings, software = causes.setting_changes(old, new), causes.software_changes(old, new)
    parts = [first_few([line.removeprefix("scenarios.") for line in settings], 2)] * bool(settings)
    if tables := list(dict.fromkeys(path.stem for path in causes.changed_inputs(old, new))):
        parts.append(f"inputs ({', '.join(tables)})")
    parts += ["code or packages"] * bool(software)
    if moved := sum(map(len, effects.moved_plans(old, new).values())):
        parts.append(f"{counted(moved, 'plan')} moved")
    if rearranged := sum(map(len, effects.rearranged_plans(old, new).values())):
        parts.append(f"{counted(rearranged, 'plan')} changed only in routes or order")
    return "; ".join(parts) or _files_in_brief(old, new)


def _files_in_brief(old: Files, new: Files) -> str:
    paths = [path for path in old.keys() | new.keys() if old.get(path) != new.get(path)]
    names = [path.as_posix() for path in sorted(paths, key=_interest)]
    return f"{len(names):,} changed ({first_few(names, _MOST_NAMES)})" if names else "no change"


def _interest(path: Path) -> tuple[bool, bool, int, Path]:
    return path != CONFIG, RECORDS in path.parts or path.name == MANIFEST, len(path.parts), path
