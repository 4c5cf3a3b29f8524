"""The life of the plugin's process: its handshake, its calls and its end."""

import atexit
import io
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NoReturn, TextIO
from urllib.parse import quote

import grpc

from . import wire
from .contract import Option, Policy, Propose
from .host import LIMITS, connect

# A call that waits for a thread spends its time limit waiting. Threads are made
# only as they are needed.
MAX_THREADS = 128

# The seconds that other threads have to end, once the exit handlers have run.
THREAD_WAIT = 0.5

USAGE = """\
{name}: {summary}

This is a strategy plugin, for subchan to start. Try:

  subchan plugin try {program} -m 9
  subchan plugin check {program}
  subchan plan -m 9 --plugin {program}
"""


def serve(
    propose: Propose,
    *,
    summary: str,
    options: Sequence[Option] = (),
    policies: Sequence[Policy] = (),
    multi_channel: bool = False,
    universal: bool = False,
) -> NoReturn:
    """Answer subchan's requests with propose, on several threads at once.

    The strategy is named after the program's file. With no policies it serves
    all of them. multi_channel says that it can fill several channels at once,
    and universal that its family is every possible schedule.

    Print nothing on standard output before this is called.
    """
    parent, program = os.getppid(), sys.argv[0]
    name = Path(program).stem.removeprefix("subchan-strategy-")
    if os.environ.get("SUBCHAN_PLUGIN_COOKIE") != "strategy":
        sys.stderr.write(USAGE.format(name=name, summary=summary, program=program))
        sys.exit(2)

    description = wire.encode(
        "DescribeResponse",
        name=name,
        summary=summary,
        options=[wire.option_fields(option) for option in options],
        policies=policies,
        multi_channel=multi_channel,
        universal=universal,
        compact_windows=True,
    )
    done = threading.Event()

    def answer(data: bytes, call: Any) -> bytes:
        ended = threading.Event()
        if not call.add_callback(ended.set):
            ended.set()
        return wire.answer(propose, data, ended, connect)

    def shutdown(_data: bytes, _call: Any) -> bytes:
        done.set()
        return b""

    server = _listen(
        _service(
            f"{wire.PACKAGE}.StrategyService",
            Describe=lambda _data, _call: description,
            Propose=answer,
        ),
        _service("plugin.GRPCController", Shutdown=shutdown),
    )

    # An orphan gets a new parent: subchan died without saying Shutdown.
    while not done.wait(0.25) and os.getppid() == parent:
        pass
    server.stop(grace=0.1).wait()
    _exit()


def _exit() -> NoReturn:
    """End as a program does, but do not wait long for a strategy that still runs."""
    atexit._run_exitfuncs()  # which Python runs only once every thread has ended
    timer = threading.Timer(THREAD_WAIT, os._exit, [0])
    timer.daemon = True
    timer.start()
    sys.exit(0)


def _unbuffered(stream: TextIO) -> TextIO:
    """Return a stream that holds nothing back, since a kill would lose that."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(line_buffering=True)  # for whoever still holds it
    file = io.FileIO(os.dup(stream.fileno()), "w")
    return io.TextIOWrapper(file, stream.encoding, stream.errors, write_through=True)


def _listen(*services: Any) -> Any:
    """Start a server, and tell subchan where it is."""
    server = grpc.server(
        ThreadPoolExecutor(MAX_THREADS),
        handlers=services,
        options=LIMITS,
    )
    socket = Path(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port(f"unix:{quote(bytes(socket))}")  # gRPC reads a URI
    server.start()

    sys.stdout = _unbuffered(sys.stdout)
    sys.stderr = _unbuffered(sys.stderr)
    print(f"1|1|unix|{socket}|grpc", flush=True)
    return server


def _service(name: str, **methods: Callable[[bytes, Any], bytes]) -> Any:
    handler = grpc.unary_unary_rpc_method_handler
    return grpc.method_handlers_generic_handler(
        name, {key: handler(method) for key, method in methods.items()}
    )
