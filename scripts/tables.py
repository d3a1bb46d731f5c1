"""A scenario's input tables, clean and long, whether generated or read."""

from steadyplan.files.seals import sealed
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.plant.write import table_files
from steadyplan.simulation.source_tables import source_tables


def main(job: Job) -> Files:
    tables, notices = source_tables(job.settings)
    job.notices += notices
    files = table_files(tables)
    return {
        **{path: files[path.name] for path in job.outputs("tables")},
        job.output("notices"): sealed({"format": 1, "notices": notices}),
    }


run_job(main, snakemake)
