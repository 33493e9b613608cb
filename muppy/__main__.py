"""`python -m muppy`."""

from muppy.cli.main import main

if __name__ == "__main__":
    main()
