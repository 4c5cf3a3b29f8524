"""Serve a Python function as a subchan strategy. Nothing here needs edits."""

from .contract import Decline, Evaluation, Option, OutOfTime, Proposal, Request
from .tree import Tree

try:
    from .server import serve
except ModuleNotFoundError as missing:
    raise SystemExit(
        f"{missing}. This Python needs grpcio and protobuf, from pip, or as "
        "Debian's python3-grpcio and python3-protobuf."
    ) from missing

__all__ = [
    "Decline",
    "Evaluation",
    "Option",
    "OutOfTime",
    "Proposal",
    "Request",
    "Tree",
    "serve",
]
