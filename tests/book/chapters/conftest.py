import pytest

from tests.book.running import shipped


@pytest.fixture(scope="module")
def chapter(request):
    """A run of the notebook that the test module names in NOTEBOOK."""
    return shipped(request.module.NOTEBOOK)
