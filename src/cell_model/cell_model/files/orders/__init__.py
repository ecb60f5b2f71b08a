"""The parts of the order-file reader. `cell_model.files.order_file` puts them together."""
