"""A windIO turbine file of version 1 or 2. `reading.read_machine` is the way in."""
