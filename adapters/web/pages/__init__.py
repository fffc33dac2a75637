"""The pages. They present the same operations as the API."""

from fastapi import APIRouter, Depends

from ..access.callers import check_csrf
from . import (
    corrections,
    creating,
    daily,
    dropping,
    events,
    evidence,
    forms,
    index,
    index_tables,
    listings,
    login,
    overview,
)

MODULES = (
    login,
    overview,
    creating,
    index,
    index_tables,
    listings,
    corrections,
    forms,
    daily,
    dropping,
    events,
    evidence,
)

router = APIRouter(include_in_schema=False)
router.include_router(login.public)
for module in MODULES:
    router.include_router(module.router, dependencies=[Depends(check_csrf)])
