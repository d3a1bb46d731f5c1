format: 1
period_type: week
