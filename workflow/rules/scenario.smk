for name, scenario in graph.scenarios.items():

    rule:
        """Generate or read the scenario's tables, and write them clean and long."""
        name:
            f"tables.{name}"
        input:
            wiring.inputs(scenario.tables.outputs[0]),
        output:
            kept(scenario.tables.outputs),
        log:
            f"logs/{name}/tables.log",
        localrule: True
        params:
            command=wiring.command,
        shell:
            "{params.command:q} {log:q}"

    rule:
        """Cut the tables into one window for each cycle."""
        name:
            f"windows.{name}"
        input:
            wiring.inputs(scenario.windows.outputs[0]),
        output:
            kept(scenario.windows.outputs),
        log:
            f"logs/{name}/windows.log",
        localrule: True
        params:
            command=wiring.command,
        shell:
            "{params.command:q} {log:q}"
