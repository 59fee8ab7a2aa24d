"""The `rotorloop` command: a file for each subcommand."""
