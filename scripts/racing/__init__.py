"""The parts of race.py: instances, entrants, timed runs, judges and the report."""
