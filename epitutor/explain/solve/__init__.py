"""Pages about simulations and the methods behind them."""
