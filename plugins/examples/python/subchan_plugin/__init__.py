"""Serve a Python function as a subchan strategy. Nothing here needs edits."""

from .contract import Decline, Option, OutOfTime, Proposal, Request
from .server import serve

__all__ = ["Decline", "Option", "OutOfTime", "Proposal", "Request", "serve"]
