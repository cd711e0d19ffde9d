import sys

import pytest


@pytest.fixture
def without_extra(monkeypatch):
    """Call it to go on as a plain install would."""

    def hide():
        for package in "rasterio", "OpenEXR":
            monkeypatch.setitem(sys.modules, package, None)

    return hide
