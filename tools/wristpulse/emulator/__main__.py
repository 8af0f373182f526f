"""`python -m wristpulse.emulator` builds the faster core."""

import sys

from wristpulse.emulator.speed import rebuild_core
from wristpulse.errors import UserError

if __name__ == "__main__":
    try:
        print(f"The emulator's faster core is in {rebuild_core()}")
    except UserError as error:
        sys.exit(f"wristpulse: {error}")
