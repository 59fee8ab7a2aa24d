"""Control loops, one method a file. They meet only in `rotorloop.step`."""
