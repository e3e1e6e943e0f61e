import csv
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public instances and sample inputs, which lives beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "instances").is_dir():
        pytest.skip("the public instances are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def reference(shared):
    """The rows of reference.csv, by file name."""
    with (shared / "instances" / "reference.csv").open() as table:
        return {row["file"]: row for row in csv.DictReader(table)}
