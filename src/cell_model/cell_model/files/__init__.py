"""Reading and writing the files that users bring: text, YAML, JSON, tables and order lists."""
