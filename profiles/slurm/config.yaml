# `snakemake --profile profiles/slurm study`. docs/cluster.md says what a site may need to add.
executor: slurm
jobs: 100 # Slurm jobs in the queue at once
cores: 1 # for each Slurm job: the plugin runs the members of a group in turn
local-cores: 1 # for the rules marked `localrule`, which run faster than they could be submitted
latency-wait: 60 # seconds to wait for a node's files to appear on a shared file system
keep-going: true # one failed run should not stop the others

default-resources:
  mem_mb: 1000
  runtime: 10 # minutes

# A group asks for the sum of its members' times.
set-resources:
  plan: {runtime: "1 if wildcards.get('scenario') == 'paper' else 10"}
  study_draw: {runtime: 2}
  study_run: {runtime: 2}
  study_scores: {runtime: 30}
  study_paper: {runtime: 30}
  study_report: {mem_mb: 2000}

# A plan takes less than a second, so jobs are grouped. One Slurm job generates a random plant and
# runs every policy on it, or solves 24 plans that don't depend on each other.
groups:
  study_draw: draw
  study_run: draw
group-components:
  plans: 24
