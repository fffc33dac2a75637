"""The JSON API. A route only translates a request into one operation, whose name it bears."""

from fastapi import APIRouter, Depends
from fastapi.security import HTTPBearer

from . import auditing, clients, correcting, evidence, keeping, operating, querying
from .answers import Failure
from .parameters import refuse_unknown_parameters

router = APIRouter(
    prefix="/api",
    # The gate has checked the token already; HTTPBearer puts it in the OpenAPI document.
    dependencies=[Depends(HTTPBearer(auto_error=False)), Depends(refuse_unknown_parameters)],
    responses={"4XX": {"model": Failure, "description": "Refused. Nothing was written."}},
    generate_unique_id_function=lambda route: route.name.rstrip("_"),
)
for module in (operating, correcting, querying, clients, auditing, evidence, keeping):
    router.include_router(module.router, tags=[module.__name__.rpartition(".")[2]])
