"""The calls that a plugin makes to subchan."""

import functools
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import grpc

from . import wire
from .contract import Decline, Evaluation, Host, OutOfTime, Proposal, Request

LIMITS = [
    ("grpc.max_receive_message_length", 64 << 20),
    ("grpc.max_send_message_length", 64 << 20),
]


@functools.cache
def connect(socket: str) -> Host:
    """Return the subchan at a socket, which is not opened until it is called."""
    return _Subchan(socket)


class _Subchan:
    def __init__(self, socket: str) -> None:
        self._socket = socket

    @functools.cached_property
    def _channel(self) -> Any:
        # Left to itself, gRPC would give the socket's path as the host's name.
        options = [*LIMITS, ("grpc.default_authority", "host")]
        return grpc.insecure_channel(f"unix:{quote(self._socket)}", options)

    def _call(self, method: str, request: Request, **fields: object) -> bytes:
        asked = wire.request_fields(request)
        call = self._channel.unary_unary(f"/{wire.PACKAGE}.HostService/{method}")
        return bytes(call(wire.encode(f"{method}Request", request=asked, **fields)))

    def ask(self, request: Request, strategy: str) -> Proposal:
        data = self._call("Ask", request, strategy=strategy)
        reply = wire.decode("ProposeResponse", data)
        match reply.WhichOneof("outcome"):
            case "declined":
                raise Decline(reply.declined)
            case "out_of_time":
                raise OutOfTime
            case "failure":
                raise ValueError(reply.failure)
        got = reply.proposal
        return Proposal(list(got.trees), got.proven, got.note, got.work)

    def evaluate(self, request: Request, trees: Sequence[str]) -> Evaluation:
        data = self._call("Evaluate", request, trees=trees)
        reply = wire.decode("EvaluateResponse", data)
        gaps = [(gap.first, gap.last, gap.slots) for gap in reply.gaps]
        return Evaluation(list(reply.faults), reply.pages, reply.waste, gaps)
