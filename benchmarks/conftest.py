from tests.conftest import library, tuned, tuned_file, turbine, unwatched

__all__ = ["library", "tuned", "tuned_file", "turbine", "unwatched"]
