"""The parameter file: its keys, its reader and its writer."""
