"""`backtest`: its report, result and text, and the trials with their marking."""
