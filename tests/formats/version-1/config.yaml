format: 1
seed: 2
scenarios:
  paper:
    cycles: 3
    horizon: 3
  plant:
    tables: tables
    horizon: 3
    carry_stock: true
    policies: [anchored]
figure1: null
