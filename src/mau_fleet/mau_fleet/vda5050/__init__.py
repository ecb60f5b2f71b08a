"""The fleet control's side of VDA 5050 2.0, 2.1 and 3.0."""
