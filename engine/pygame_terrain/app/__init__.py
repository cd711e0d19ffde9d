"""The demo and the command line, written against public names only."""
