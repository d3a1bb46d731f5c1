"""What the results were built from, and what the report's words mean."""

import json

import yaml

from steadyplan.report.content import Provenance
from steadyplan.report.document import Bullets, Cell, Listing, Section, Table
from steadyplan.report.lot_counts import DEFINITION
from steadyplan.wording import listed

_TERMS = (
    "A cycle is one planning run. It plans a window of periods, and only the first of them are "
    "carried out before the next cycle.",
    DEFINITION,
    "Nervousness is how much a plan differs from the earlier plans. NA is the mean change in "
    "units, over every period that two plans share. NF counts only the period about to be made. NS "
    "is the share of those comparisons in which a setup was added or cancelled. Items are averaged "
    "in their own units, so those of large volume count most.",
    "Instability is how uneven one plan is. MEI is the mean difference between its periods, and "
    "MAI the largest mean difference between a period and those after it.",
    "Planned cost is what a whole window would cost if the forecast came true. Realised cost is "
    "what the periods carried out did cost, adjusted for the stock and backlog left at the end. "
    "Both are in the currency of the input tables.",
    "Fill rate is the share of actual demand that was met in its own period.",
    "A policy is efficient when no other is as good on cost, the number of changed lots and fill "
    "rate, and better on one of them. If stock is not carried, it is judged on cost and NA.",
)


def provenance_chapter(provenance: Provenance) -> dict[str, list[Section]]:
    files: list[list[str | Cell]] = [
        [Cell(name, "edited by hand" if name in provenance.edited else ""), digest]
        for name, digest in provenance.files.items()
    ]
    # By way of JSON, tuples and paths become the plain lists and text of a config file.
    settings = json.loads(json.dumps(provenance.settings, default=str))
    as_yaml = yaml.safe_dump(settings, allow_unicode=True, sort_keys=False, default_flow_style=None)
    versions = [["Software", "Version"], *map(list, provenance.versions.items())]
    return {
        "What the results were built from": [
            Section("Input tables", [Table([["Table", "SHA-256"], *files], words=(0, 1))]),
            Section("Settings", [Listing(as_yaml)]),
            Section("Versions", [Table(versions, words=(0, 1))]),
            Section("Terms", [Bullets(_TERMS)]),
        ]
    }


def provenance_alerts(provenance: Provenance) -> list[str]:
    if not provenance.edited:
        return []
    verb = "was" if len(provenance.edited) == 1 else "were"
    return [
        f"Note that {listed(provenance.edited)} {verb} edited by hand, so the settings alone do "
        "not reproduce these results."
    ]
