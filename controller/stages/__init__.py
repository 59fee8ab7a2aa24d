"""The stages of `rotorloop.step`. Here, and only here, the parts meet."""
