"""One scenario's policies side by side, for a run or a backtest."""
