# The first release had rules for each scenario and policy: tables.paper, windows.paper,
# plan.paper.f2, plan_block.paper.f2.65 and measures.paper. If a command line or a profile names
# one, it is defined here, as the general rule with those wildcards filled in, and runs those jobs.

import glob
import os
import re

from platformdirs import site_config_dir, user_config_dir

former_rules = {
    f"{general}.{scenario}": (general, {"scenario": scenario})
    for scenario in checked.scenarios
    for general in ("tables", "windows", "measures")
} | {
    former: (general, {"scenario": scenario, "policy": policy})
    for scenario in checked.scenarios
    for policy in settings.chosen_policies(scenario)
    for former, general in [
        (f"plan.{scenario}.{policy}", "plan"),
        *((f"plan_block.{scenario}.{policy}.{n}", "plan_block") for n in range(65, 1000, 16)),
    ]
}
# Snakemake does not tell a Snakefile its arguments. Any of them may name a profile.
words = [word.rpartition("=")[2] for word in (*sys.argv, os.environ.get("SNAKEMAKE_PROFILE", ""))]
profiles = [
    Path(file)
    for home in (".", user_config_dir("snakemake"), site_config_dir("snakemake"))
    for place in (glob.escape(os.path.join(home, word)) for word in ("profiles/default", *words))
    for file in (*glob.glob(place), *glob.glob(os.path.join(place, "*")))
    if file.endswith(".yaml") and os.path.isfile(file)
]
said = [*sys.argv, *(file.read_text(errors="replace") for file in profiles)]
named = set(re.findall(r"[\w.-]+", " ".join(said)))
precedence = ["tables", "windows", "measures", "plan_block", "plan"]

for former in sorted(named & former_rules.keys()):
    general, known = former_rules[former]
    like = getattr(rules, general)
    inputs, outputs, parameters = (
        {
            name: (
                (lambda wildcards, of=item, known=known: of({**known, **wildcards}))
                if callable(item)
                else expand(item, **known, allow_missing=True)
            )
            for name, item in items.items()
        }
        for items in (like.input, like.output, like.params)
    )
    precedence.insert(precedence.index(general), former)
    if general == "windows":

        checkpoint:
            name:
                former
            input:
                **inputs,
            output:
                **outputs,
            log:
                expand(like.log, **known),
            localrule: True
            params:
                **parameters,
            script:
                "../../scripts/windows.py"

    else:

        rule:
            name:
                former
            input:
                **inputs,
            output:
                **outputs,
            log:
                expand(like.log, **known, allow_missing=True),
            localrule: general == "tables"
            params:
                **parameters,
                script=general.removesuffix("_block"),
            script:
                "../../scripts/{params.script}.py"


workflow.ruleorder(*precedence)
