from pathlib import Path

import pytest

from tests.released.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release, db):
    offered = set(release.read_text().splitlines())
    assert offered
    assert sorted(offered - surface(db.driver)) == []
