# Snakemake applies this profile to every run of the Snakefile.
logger: steadyplan # progress, notices and the finding. --verbose shows every job
scheduler: greedy # the default one takes longer to pick a job than a small job takes to solve
rerun-triggers: mtime # a change of params or code shows in a rule's settings file
rerun-incomplete: true # after a crash, carry on
nolock: true # steadyplan takes a lock that a killed run can't leave behind
