"""A reader for each format of workbook. All fill the same grid with the same kind of cell."""
