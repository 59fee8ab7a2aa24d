"""Programs that call a controller."""
