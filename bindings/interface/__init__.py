"""What passes between a host and the controller: records, signals and log channels."""
