"""Numbers, durations and dates as people type them, in a file, a flag or a form."""
