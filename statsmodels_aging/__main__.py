import sys

from statsmodels_aging.cli import main

if __name__ == "__main__":
    sys.exit(main())
