"""The outside world: the avrSWAP map, the library build, hosts and the command line."""
