"""Making the battery last. Each module is loaded only where it is used: see docs/power.md."""
