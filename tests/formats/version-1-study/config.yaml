seed: 1
study:
  replications: 2
  main_replications: 2
  paper_seeds: 2
  cycles: 4
  horizon: 3
  error_sizes: [9]
  error_kinds: [mean-zero]
  capacities: {loose: 150}
  policies: [f1, anchored]
