from collections import Counter

from tests.support import ROOT


def test_no_folder_has_more_than_fifteen_modules():
    packages = ("agents", "analysis", "game", "herdlab", "trials")
    sizes = Counter(path.parent for package in packages for path in (ROOT / package).rglob("*.py"))
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}
