"""What stands on the land: models, and the rules for where plants grow."""
