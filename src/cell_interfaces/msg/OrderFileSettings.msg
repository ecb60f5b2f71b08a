# The plant's order_files section, for whoever reads a list for the cell.

string[] columns   # Each as FIELD=HEADER.
bool skip_unknown  # Rows of products that the plant does not make are left out.
