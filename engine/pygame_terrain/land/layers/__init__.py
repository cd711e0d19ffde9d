"""The layers of the land that a game can edit. Each is a value: an edit makes a new one."""
