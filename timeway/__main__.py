"""`python -m timeway`."""

import sys

from timeway.cli import main

if __name__ == "__main__":
    sys.exit(main())
