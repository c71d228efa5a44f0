"""`python -m herdlab`."""

from herdlab.cli import main

if __name__ == "__main__":
    main()
