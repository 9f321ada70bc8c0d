"""Where `qmotif` and `python -m qmotif` begin."""

from qmotif.cli.stopping import stoppable


def main() -> None:
    with stoppable():
        from qmotif.cli import app  # Only now, so that Ctrl-C during the imports is heard.

        app.main()


if __name__ == "__main__":
    main()
