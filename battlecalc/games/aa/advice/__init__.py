"""The searches for how to play a plan best. They score candidates by `planning/evaluator.py`."""
