"""What a plant's tables mean: their columns, calendar and forecasts, cut into windows."""
