import pytest

from tests.book.running import Run


@pytest.fixture(scope="module")
def chapter(request):
    """A run of the notebook that the test module names in NOTEBOOK."""
    return Run(request.module.NOTEBOOK)
