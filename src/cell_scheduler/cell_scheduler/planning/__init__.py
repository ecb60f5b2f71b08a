"""Planning ahead: the search behind `lookahead`, and the forecasts of every policy."""
