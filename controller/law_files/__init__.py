"""The laws that a user adds: reading their files, and the list of those that this process has."""
