"""The searches for how to play a plan best. All weigh their candidates through `judge.py`."""
