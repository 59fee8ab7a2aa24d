from tests.conftest import library, tuned, tuned_file, turbine

__all__ = ["library", "tuned", "tuned_file", "turbine"]
