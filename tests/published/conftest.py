import pytest

from tests.published import insurance
from tests.published.page import SHARED


@pytest.fixture(scope="session")
def insurance_figures():
    """Worked out once, for their own test and for the page's."""
    return insurance.figures(SHARED if (SHARED / "publishers").is_dir() else None)
