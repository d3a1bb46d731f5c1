# The study of Herrera and Thomas (2009). docs/configuration.md lists every key.
format: 1

seed: 2009 # the paper's own seed is unknown
solver: highs # highs, cbc or glpk
method: auto # `reference` solves the plain PuLP models instead of using the faster methods

scenarios:
  paper:
    cycles: 52
    horizon: 8 # periods in each plan, n
    interval: 1 # periods between cycles, Δt
    carry_stock: false # every cycle starts from no stock, as in the paper
    budget: 0.05 # δ: how much more than the cheapest plan a more stable one may cost
    policies: [f1, f2]
    generate: # The paper's Table 2. A pair is the range of a uniform distribution.
      items: 2
      resources: 1
      demand: [100, 140]
      production_cost: [95, 105]
      holding_cost: [95, 105]
      setup_cost: [10000, 20000]
      unit_time: [0.01, 0.02] # α
      setup_time: [2, 3] # β
      capacity: 150 # or a range, or {utilisation: 0.85}
      error_size: 1 # c, in the forecast error U[0, c·j]
      error_kind: upward # or mean-zero: U[−c·j, c·j]
      error_index: position # j counts from the plan's start; with `period`, from period 1
      actuals: forecast # actual demand is the last forecast; `error` adds one more error to it

  # A scenario on your own tables:
  # plant:
  #   tables: tables
  #   carry_stock: true
  #   time_limit: 10
  #   policies: [f1, anchored, "frozen:periods=3"]

figure1:
  cycle: 9

# `snakemake --cores 8 study` compares the policies. docs/study.md lists every key.
# A cell is one kind of plant. The grid has a cell for each error size, error kind and capacity.
study:
  replications: 4 # random plants in each cell
  main_replications: 12 # random plants in the first cell, which gives the report's main finding
  error_sizes: [1, 5] # c
  error_kinds: [mean-zero, upward]
  capacities:
    loose: 150
    tight: {utilisation: 0.85}
  policies: # in every cell of the grid
    - f1
    - f2
    - steady
    - lot-for-lot
    - buffered
    - anchored:anchor=all:label=anchored-all
    - anchored:budget_base=avoidable:label=anchored-planner # the defaults of `steadyplan plan`
    - silver-meal:add=0.5:cancel=0.5:change=0.5:label=silver-meal-priced
    - wagner-whitin:add=0.5:cancel=0.5:change=0.5:label=wagner-whitin-priced
    - iterated
    - reference-plan
  main_policies: # only in the first cell
    - change-cost
    - silver-meal
    - wagner-whitin
    - frozen
    - fenced
    - buffered:cover=0.02:label=buffered-thin
    - anchored:anchor=latest:label=anchored-latest
    - anchored:anchor=all:cover=0.01:taper=1:label=anchored-tuned
  more_cells: # each has the first cell's plant, except for what it sets
    unbiased:
      generate: {error_kind: multiplicative, error_size: 5}
      policies: &learning
        - f1
        - f1:learn=true:label=f1-learn
        - anchored:budget_base=avoidable:label=anchored-planner
        - anchored:budget_base=avoidable:learn=true:label=anchored-learn
        - steady
        - steady:learn=true:label=steady-learn
      replications: 8
    forecast-high:
      generate: {error_kind: multiplicative, error_size: 5, bias: 0.5}
      policies: *learning
    forecast-low:
      generate: {error_kind: multiplicative, error_size: 5, bias: -0.2}
      policies: *learning
    chain: # a bill of materials: one item on each of three levels
      generate: {items: 1, depth: 3}
      policies: [f1, mrp, f2, "anchored:anchor=all:label=anchored-all", steady]
      horizon: 4
    chain-horizon-8: # without f2, which would take minutes for each random plant
      generate: {items: 1, depth: 3}
      policies: &levels [f1, mrp, "anchored:anchor=all:label=anchored-all", steady]
    shared-components:
      generate: {items: 2, depth: 3, sharing: 0.5}
      policies: *levels
      horizon: 4
  paper_seeds: 20 # Table 3 is repeated on this many seeds, for each value of `error_index`
