"""`python -m eccsim` is the `eccsim` command."""

from eccsim.cli.main import main

if __name__ == "__main__":
    main()
