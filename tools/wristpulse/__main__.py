"""`python -m wristpulse`."""

import sys

from wristpulse.cli import main

if __name__ == "__main__":
    sys.exit(main())
