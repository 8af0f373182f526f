"""What the PC can ask. Each module has COMMANDS: functions of the listener and the request."""
