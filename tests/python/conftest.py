from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

plt.switch_backend("agg")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "slow: it is left to ./dev test --slow")


@pytest.fixture(autouse=True)
def own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")
