"""Keep the finished results as a version."""

from steadyplan.files import file_digest
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files


def run(job: Job) -> Files:
    return {job.outputs[0]: f"{file_digest(job.inputs[0])}\n".encode()}
