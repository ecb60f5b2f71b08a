# The plant file that the cell goes by. The scheduler publishes it at its start and at each reload.

string id    # A checksum of the text. The order book and the stock name it in their field `plant`.
string text  # The whole file, in YAML.
