import logging

import param
import pytest

import market_continuum as mc
from engine.data.samples import sample_file


@pytest.fixture(autouse=True)
def no_complaint_is_logged():
    """HoloViews only logs an option or a hook that fails."""
    complaints = []
    handler = logging.Handler(logging.WARNING)
    handler.emit = lambda record: complaints.append(record.getMessage())
    logger = param.parameterized.get_logger()
    logger.addHandler(handler)
    yield
    logger.removeHandler(handler)
    assert not complaints


@pytest.fixture(scope="session")
def fits():
    return {
        name: mc.fit(sample_file(name)) for name in ("In between", "Order book", "Adverts only")
    }
