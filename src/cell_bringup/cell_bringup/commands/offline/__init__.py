"""The subcommands that plan or simulate without a running cell."""
