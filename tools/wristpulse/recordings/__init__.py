"""Reading recordings: text (`lines`) -> numbers (`table`) -> `columns` -> `timebase` -> 50 Hz."""

from wristpulse.recordings.opening import open_recording, recording_name
from wristpulse.recordings.recording import Recording
from wristpulse.recordings.resample import resample_whole

__all__ = ["Recording", "open_recording", "recording_name", "resample_whole"]
