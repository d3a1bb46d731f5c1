"""One draw of one cell, cut into cycles."""

from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.simulation.cycle_files import cycles_bytes
from steadyplan.simulation.source_tables import drawn_cycles


def main(job: Job) -> Files:
    cycles, notices = drawn_cycles(job.settings, int(job.wildcards["replication"]))
    job.notices += [f"{job.output('draw')}: {notice}" for notice in notices]
    return {job.output("draw"): cycles_bytes(cycles)}


run_job(main, snakemake)
