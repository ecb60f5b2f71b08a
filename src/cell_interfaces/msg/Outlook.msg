# The scheduler's plan and its forecasts. Latched; it follows each change of the book a moment later.

uint64 revision       # The order book's revision that it was made for.
float64 time          # [s] The cell time that it was made for.
Forecast[] forecasts  # One for each open order: those on a bench, then the rest in the plan's order.
Demand[] demand       # Who needs which parts next, for the fleet. Empty without a floor.
PlannedTask[] tasks   # The tasks under way, and the next of the plan.
