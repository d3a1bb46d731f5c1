"""One module for each kind of job. Its `run` reads the job's inputs and returns its outputs."""
