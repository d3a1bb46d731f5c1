# manifest, then version.
for job in graph.closing:

    rule:
        """Check every result against its job's record, list it, and keep it as a version."""
        name:
            job.step
        input:
            wiring.inputs(job.outputs[0]),
        output:
            kept(job.outputs),
        log:
            f"logs/{job.step}.log",
        localrule: True
        params:
            command=wiring.command,
        shell:
            "{params.command:q} {log:q}"
