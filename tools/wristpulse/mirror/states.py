"""Why a camera gives no reading, and what the user can do about it."""

from firmware.vitals.reading import GAP, MOTION, OK, SETTLING, WEAK_PULSE

NO_FACE = "no_face"
TOO_DARK = "too_dark"
TOO_BRIGHT = "too_bright"
FLICKER = "flicker"
NO_PULSE = "no_pulse"

ADVICE = {
    OK: "Breathe as usual, and keep still.",
    SETTLING: "Hold still for a few seconds.",
    NO_FACE: "No face is in view. Look straight at the camera.",
    TOO_DARK: "It is too dark. Put more light on your face.",
    TOO_BRIGHT: "The face is overexposed. Use less light.",
    FLICKER: "The light flickers. Use daylight or another lamp.",
    NO_PULSE: "The skin's colour shows no pulse, as in a photograph. "
    "Bare your forehead, and add light.",
    WEAK_PULSE: "The pulse is too faint to count. Add light, and come closer.",
    MOTION: "The head moves too much. Hold still.",
    GAP: "Frames are missing, or fewer than 8 a second. Add light, or close other programs.",
}
