"""The subcommands of `cell`. Each imports what is slow only when it runs."""
