# The first release had rules for each scenario and policy: tables.paper, windows.paper,
# plan.paper.f2, plan_block.paper.f2.65 and measures.paper. Where a command line or a profile names
# one, it is defined here, as the general rule with those wildcards filled in, and takes its jobs.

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
named = {
    str(word)
    for given, options in [
        (workflow.dag_settings, ["targets", "forcerun", "until", "omit_from", "allowed_rules"]),
        (workflow.resource_settings, ["overwrite_resources", "overwrite_threads"]),
        (workflow.scheduling_settings, ["prioritytargets"]),
        (workflow.group_settings, ["overwrite_groups"]),
    ]
    for option in options
    for word in getattr(given, option, None) or ()
}
precedence = ["tables", "windows", "measures", "plan_block", "plan"]

for former in sorted(named & former_rules.keys()):
    general, known = former_rules[former]
    like = getattr(rules, general)
    precedence.insert(precedence.index(general), former)
    if general == "windows":

        use rule windows as former_windows with:
            name:
                former
            input:
                **filled_in(like.input, known),
            output:
                **filled_in(like.output, known),
            log:
                expand(like.log, **known),
            params:
                **filled_in(like.params, known),

    else:

        rule:
            name:
                former
            input:
                **filled_in(like.input, known),
            output:
                **filled_in(like.output, known),
            log:
                expand(like.log, **known, allow_missing=True),
            localrule: general == "tables"
            params:
                **filled_in(like.params, known),
            script:
                f"../../scripts/{general.removesuffix('_block')}.py"


workflow.ruleorder(*precedence)
