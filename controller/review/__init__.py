"""The margins of a parameter file as it stands. Nothing here tunes."""
