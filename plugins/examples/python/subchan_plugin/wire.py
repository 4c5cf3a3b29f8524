"""The translation between the contract and the protocol's messages."""

import dataclasses
import math
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2, message_factory

from .contract import Decline, Option, OutOfTime, Proposal, Propose, Request

PACKAGE = "subchan.strategy.v1"
MAX_PAGE = 10**12

# strategy.binpb is strategy.proto, compiled to a descriptor set.
_files = descriptor_pb2.FileDescriptorSet.FromString(
    Path(__file__).with_name("strategy.binpb").read_bytes()
)
_messages: dict[str, Any] = message_factory.GetMessages(_files.file)


def encode(message: str, /, **fields: object) -> bytes:
    """Return a message of the protocol, given its name and its fields."""
    return bytes(_messages[f"{PACKAGE}.{message}"](**fields).SerializeToString())


def option_fields(option: Option) -> dict[str, object]:
    """Return the fields of an Option message."""
    fields = dataclasses.asdict(option)
    fields["default_value"] = fields.pop("default")
    return fields


def answer(propose: Propose, data: bytes) -> bytes:
    """Put a ProposeRequest to a strategy, and return the ProposeResponse."""
    try:
        proposal: object = propose(_decode_request(data))
        if not isinstance(proposal, Proposal) or isinstance(proposal.trees, str):
            raise TypeError("propose must return a Proposal with a list of trees")
        return encode("ProposeResponse", proposal=dataclasses.asdict(proposal))
    except Decline as reason:
        return encode("ProposeResponse", declined=str(reason))
    except OutOfTime:
        return encode("ProposeResponse", out_of_time={})
    except Exception as error:
        return encode("ProposeResponse", failure=_explain(error))


def _decode_request(data: bytes) -> Request:
    message = _messages[f"{PACKAGE}.ProposeRequest"].FromString(data)
    window, pages = _decode_windows(message.windows)
    deadline = math.inf
    if message.HasField("time_left_nanos"):
        deadline = time.monotonic() + message.time_left_nanos / 1e9
    return Request(
        window=window,
        pages=pages,
        channels=message.channels,
        policy=message.policy,
        unsynchronized=message.unsynchronized,
        options=dict(message.options),
        effort=message.effort,
        deadline=deadline,
    )


def _decode_windows(message: Any) -> tuple[Callable[[int], int], int]:
    if message.HasField("listed"):
        listed = message.listed.windows
        return lambda page: int(listed[page - 1]), len(listed)
    harmonic = message.harmonic
    first: int = harmonic.first
    pages = harmonic.pages if harmonic.HasField("pages") else MAX_PAGE
    return lambda page: first + page - 1, min(pages, MAX_PAGE)


def _explain(error: Exception) -> str:
    """Give the cause, then the innermost calls outside this file."""
    frames = traceback.extract_tb(error.__traceback__)
    return f"it raised {type(error).__name__}: {error}" + "".join(
        f"\n  in {frame.name}, {frame.filename}:{frame.lineno}"
        for frame in reversed(frames[-8:])
        if frame.filename != __file__
    )
