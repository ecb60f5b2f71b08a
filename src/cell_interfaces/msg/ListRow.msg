# What a list says of an order beside its values.

uint32 produced           # [units] Made already by the list's account, and not in the quantity.
bool release_is_duration  # The release counts from the order's first import, and not from cell time 0.
bool due_is_duration      # The due time does.
