from pathlib import Path

from tests.released.surface import surface


def test_all_that_a_release_offered_is_still_there(db):
    releases = {
        path.stem: set(path.read_text().splitlines())
        for path in Path(__file__).parent.glob("*.txt")
    }
    listed = {name for name, offered in releases.items() if offered}
    assert {"0.1.0", "0.2.0", "0.3.0", "0.4.0"} <= listed
    current = surface(db.driver)
    lost = {name: sorted(offered - current) for name, offered in releases.items()}
    assert lost == {name: [] for name in releases}
