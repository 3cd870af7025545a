"""The command line, `python -m stattests`."""
