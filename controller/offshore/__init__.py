"""Design methods for offshore and hydrostatic turbines."""
