"""The cases with results from the R packages and from ActiLife."""

import importlib.util

import pytest
from helpers import SHARED, require

CHECKER = SHARED / "conformance" / "check.py"
CASES = [None]
if CHECKER.exists():
    specification = importlib.util.spec_from_file_location("check", CHECKER)
    checker = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(checker)
    CASES = checker.load()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case and case["id"])
def test_case(case, monkeypatch):
    require(case, "the conformance cases in ../shared are not here")
    monkeypatch.setenv("STREAMACCEL_DELIVERY_MODELS", str(SHARED / "data" / "delivery-models"))
    assert checker.check(case) is None
