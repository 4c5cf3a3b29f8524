"""The translation between the contract and the protocol's messages."""

import bisect
import dataclasses
import itertools
import math
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import Any

from google.protobuf import descriptor_pb2, message_factory

from .contract import (
    MAX_PAGE,
    Decline,
    Host,
    Option,
    OutOfTime,
    Proposal,
    Propose,
    Ramp,
    Request,
)
from .tree import Tree

PACKAGE = "subchan.strategy.v1"
MAX_RUNS = 4_000_000

# strategy.binpb is strategy.proto, compiled to a descriptor set.
_files = descriptor_pb2.FileDescriptorSet.FromString(
    Path(__file__).with_name("strategy.binpb").read_bytes()
)
_messages: dict[str, Any] = message_factory.GetMessages(_files.file)


def encode(message: str, /, **fields: object) -> bytes:
    """Return a message of the protocol, given its name and its fields."""
    return bytes(_messages[f"{PACKAGE}.{message}"](**fields).SerializeToString())


def decode(message: str, data: bytes) -> Any:
    """Return a message of the protocol, given its name and its bytes."""
    return _messages[f"{PACKAGE}.{message}"].FromString(data)


def request_fields(request: Request) -> dict[str, object]:
    """Return the fields of a ProposeRequest, without its options."""
    fields: dict[str, object] = {
        "windows": _windows_fields(request),
        "channels": request.channels,
        "policy": request.policy,
        "unsynchronized": request.unsynchronized,
        "effort": request.effort,
    }
    if request.deadline < math.inf:
        left = max(0, request.deadline - time.monotonic())
        fields["time_left_nanos"] = int(left * 1e9)
    return fields


def _windows_fields(request: Request) -> dict[str, object]:
    if isinstance(request.window, Ramp):
        end = {"pages": request.pages} if request.pages < MAX_PAGE else {}
        return {"ramp": dataclasses.asdict(request.window) | end}
    if request.pages >= MAX_PAGE:
        raise ValueError("a request with a window function of your own needs its pages")
    runs = list(itertools.islice(request.runs(), MAX_RUNS + 1))
    if len(runs) > MAX_RUNS:
        raise ValueError(f"a request has at most {MAX_RUNS} different windows")
    return {"runs": {"windows": [w for w, _ in runs], "pages": [n for _, n in runs]}}


def option_fields(option: Option) -> dict[str, object]:
    """Return the fields of an Option message."""
    fields = dataclasses.asdict(option)
    fields["default_value"] = fields.pop("default")
    return fields


def answer(
    propose: Propose, data: bytes, cancelled: Event, connect: Callable[[str], Host]
) -> bytes:
    """Put a ProposeRequest to a strategy, and return the ProposeResponse."""
    try:
        got: object = propose(_decode_request(data, cancelled, connect))
        if not isinstance(got, Proposal) or isinstance(got.trees, (str, Tree)):
            raise TypeError("propose must return a Proposal with a list of trees")
        trees = [str(tree) if isinstance(tree, Tree) else tree for tree in got.trees]
        fields = dataclasses.asdict(dataclasses.replace(got, trees=trees))
        return encode("ProposeResponse", proposal=fields)
    except Decline as reason:
        return encode("ProposeResponse", declined=str(reason))
    except OutOfTime:
        return encode("ProposeResponse", out_of_time={})
    except BaseException as error:  # SystemExit would end the thread, with no answer
        return encode("ProposeResponse", failure=_explain(error))


def _decode_request(
    data: bytes, cancelled: Event, connect: Callable[[str], Host]
) -> Request:
    message = decode("ProposeRequest", data)
    window, pages = _decode_windows(message.windows)
    return Request(
        window=window,
        pages=pages,
        channels=message.channels,
        policy=message.policy,
        unsynchronized=message.unsynchronized,
        options=dict(message.options),
        effort=message.effort,
        deadline=_deadline(message),
        cancelled=cancelled,
        host=connect(message.host_socket) if message.host_socket else None,
    )


def _deadline(message: Any) -> float:
    """Count from when subchan sent the call, which may have waited since."""
    if not message.HasField("time_left_nanos"):
        return math.inf
    left: int = message.time_left_nanos
    if message.sent_unix_nanos:
        left -= max(0, time.time_ns() - message.sent_unix_nanos)
    return time.monotonic() + left / 1e9


def _decode_windows(message: Any) -> tuple[Callable[[int], int], int]:
    name = message.WhichOneof("form")
    form = getattr(message, name)
    if name == "listed":
        listed = form.windows
        return lambda page: int(listed[page - 1]), len(listed)
    if name == "runs":
        windows: list[int] = list(form.windows)
        ends: list[int] = list(itertools.accumulate(form.pages))
        return lambda page: windows[bisect.bisect_left(ends, page)], ends[-1]
    pages = min(form.pages, MAX_PAGE) if form.HasField("pages") else MAX_PAGE
    if name == "ramp":
        return Ramp(form.first, form.rise, form.per, form.phase), pages
    return Ramp(form.first), pages


def _explain(error: BaseException) -> str:
    """Give the cause, then the innermost calls outside this package."""
    if type(error).__name__ == "BdbQuit":  # by name, to spare every start the import
        return 'the debugger quit; breakpoint() needs "subchan plugin try --debug"'
    frames = traceback.extract_tb(error.__traceback__)
    cause = f"it raised {type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, SystemExit):
        cause = f"it called sys.exit({', '.join(map(repr, error.args))})"
    return cause + "".join(
        f"\n  in {frame.name}, {frame.filename}:{frame.lineno}"
        for frame in reversed(frames[-8:])
        if Path(frame.filename).parent != Path(__file__).parent
    )
