"""Evidence for a stranger."""

from fastapi import APIRouter

router = APIRouter()
