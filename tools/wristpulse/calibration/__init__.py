"""The PC's side of calibrating a watch against a cuff or a reference oximeter."""
