"""A study's findings as a page, tables and JSON."""
