"""The subcommands that talk to a running cell."""
