from small_study import cli, finished, study

__all__ = ["cli", "finished", "study"]
