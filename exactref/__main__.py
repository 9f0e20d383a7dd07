"""`python -m exactref` runs the command."""

import sys

from exactref.cli import main

if __name__ == "__main__":
    sys.exit(main())
