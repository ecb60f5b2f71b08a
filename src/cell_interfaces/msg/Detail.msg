# Text that stays with an order, such as its customer. The cell shows it and never acts on it.

string name   # The header of its column, of up to 60 characters.
string value  # Up to 500 characters. An order has at most 20 details, and 1,000 characters in all.
