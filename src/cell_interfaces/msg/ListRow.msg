# Further facts about one row of an order list.

uint32 produced           # [units] Made already according to the list, and not part of the quantity.
bool release_is_duration  # The release counts from the order's first import, and not from cell time 0.
bool due_is_duration      # The same for the due time.
