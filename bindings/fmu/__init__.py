"""The controller as a Functional Mock-up Unit, for co-simulation."""
