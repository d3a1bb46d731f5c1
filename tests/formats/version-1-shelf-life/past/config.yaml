# Written by `steadyplan backtest`.
format: 1
layout: flat
scenarios:
  backtest:
    tables: ../tables
    carry_stock: true
    policies:
    - f1
    budget: 0.05
    budget_base: avoidable
    horizon: 3
    start: null
    cycles: 3
    whole_units: false
    time_limit: 60.0
    gap: 0.0
figure1: null
