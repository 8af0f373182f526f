"""`wristpulse monitor`: readings of many watches, from sources to sinks. See docs/monitor.md."""
