"""The blocks of the diagram in `step.py`. A stage hands each loop its inputs, and never writes a loop's fields."""
