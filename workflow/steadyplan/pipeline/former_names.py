"""The first release's rule names: tables.paper, plan.paper.f2, plan_block.paper.f2.65 and so on."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from platformdirs import site_config_dir, user_config_dir

from steadyplan.config.config_file import Config
from steadyplan.pipeline.settings import RunSettings, Wildcards


def former_rules_in_use(config: Config, settings: RunSettings) -> dict[str, tuple[str, Wildcards]]:
    """Each that the command line or a profile names, with today's rule and its wildcards."""
    former: dict[str, tuple[str, Wildcards]] = {}
    for scenario in config.scenarios:
        for rule in ("tables", "windows", "measures"):
            former[f"{rule}.{scenario}"] = rule, {"scenario": scenario}
        for policy in settings.chosen_policies(scenario):
            wildcards = {"scenario": scenario, "policy": policy}
            former[f"plan.{scenario}.{policy}"] = "plan", wildcards
            for first in range(65, 1000, 16):
                former[f"plan_block.{scenario}.{policy}.{first}"] = "plan_block", wildcards
    said = [*sys.argv, *(file.read_text("utf-8", errors="replace") for file in _profiles())]
    named = set(re.findall(r"[\w.-]+", " ".join(said)))
    return {name: former[name] for name in sorted(named & former.keys())}


def _profiles() -> list[Path]:
    """Snakemake does not tell a Snakefile its arguments. Any of them may name a profile."""
    given = (*sys.argv, os.environ.get("SNAKEMAKE_PROFILE", ""))
    words = ["profiles/default", *(word.rpartition("=")[2] for word in given)]
    homes = (".", user_config_dir("snakemake"), site_config_dir("snakemake"))
    files: list[Path] = []
    for place in (Path(home, word) for home in homes for word in words):
        with suppress(OSError):  # an argument may be too long for a path
            found = place.glob("*.yaml") if place.is_dir() else [place]
            files += [file for file in found if file.suffix == ".yaml" and file.is_file()]
    return files
