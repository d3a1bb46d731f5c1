# Snakemake applies this profile to every run of the Snakefile.
scheduler: greedy # the default one takes longer to pick a job than a small job takes to solve
rerun-triggers: mtime # the jobs' own records cover settings, code and content
rerun-incomplete: true # after a crash, carry on
nolock: true # steadyplan takes a lock that a killed run can't leave behind
