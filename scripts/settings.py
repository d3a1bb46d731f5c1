"""Write a rule's settings, with the digest of its code and its packages' versions."""

from steadyplan.files.seals import json_bytes
from steadyplan.pipeline.job import Files, Job, run_job


def main(job: Job) -> Files:
    return {job.output("file"): json_bytes(snakemake.params.document)}


run_job(main, snakemake)
