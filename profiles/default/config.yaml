# Snakemake applies this profile to every run of the Snakefile.
logger: steadyplan # prints progress, notices and the main result. --verbose shows every job
scheduler: greedy # the default one takes longer to pick a job than a small job takes to solve
rerun-triggers: mtime # enough, because a change of params or code rewrites the rule's settings file
rerun-incomplete: true # continue after a crash
nolock: true # steadyplan has its own lock, which is released when a run is killed
