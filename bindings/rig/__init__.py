"""The real-time runner for a test rig, and the built-in plant as its other end."""
