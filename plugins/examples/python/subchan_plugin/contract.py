"""What a strategy is asked, and what it may answer."""

import bisect
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Literal, Protocol

from .tree import Tree

Policy = Literal["fixed-delay", "fixed-start"]

# The highest page number that a tree may hold.
MAX_PAGE = 10**12


@dataclass(frozen=True)
class Option:
    """One setting of a strategy. subchan checks the user's value."""

    name: str
    summary: str
    kind: Literal["int", "float", "bool", "choice", "text"]

    # As a user would write it. If empty, the option is absent unless given.
    default: str = ""

    # Inclusive bounds of an int or a float. If both are 0, there are none.
    min: float = 0
    max: float = 0

    choices: Sequence[str] = ()


@dataclass(frozen=True)
class Evaluation:
    """subchan's verdict on some trees."""

    # The first few things that are wrong.
    faults: Sequence[str]

    # The highest page that is sent.
    pages: int

    # The share of the bandwidth that the pages do not need.
    waste: float

    # (first, last, slots): each of those pages comes once in so many slots.
    gaps: Sequence[tuple[int, int, int]]

    @property
    def valid(self) -> bool:
        """Say whether subchan would accept the trees."""
        return not self.faults


class Host(Protocol):
    """The subchan that made a request."""

    def ask(self, request: "Request", strategy: str) -> "Proposal":
        """Return a built-in strategy's answer."""

    def evaluate(self, request: "Request", trees: Sequence[str]) -> Evaluation:
        """Judge trees."""


@dataclass(frozen=True)
class Ramp:
    """The window function first + f(phase + page - 1) - f(phase).

    f(n) is n * rise // per. A video of constant bitrate has such windows.
    """

    first: int
    rise: int = 1
    per: int = 1
    phase: int = 0

    def after(self, pages: int) -> "Ramp":
        """Return the windows that follow so many pages."""
        phase = (self.phase + pages) % self.per
        return Ramp(self(pages + 1), self.rise, self.per, phase)

    def __call__(self, page: int) -> int:
        """Return a page's window."""
        start = self.phase * self.rise // self.per
        return self.first + (self.phase + page - 1) * self.rise // self.per - start


@dataclass(frozen=True)
class Request:
    """A request for the layouts of one channel, or of several at once."""

    # Page i, from 1 to pages, must be sent in every window(i) slots. Windows
    # never decrease. For an endless video, pages is the highest page number
    # that a tree may hold. There can be billions, so make no list of them.
    window: Callable[[int], int]
    pages: int

    # 1, unless the strategy is served with multi_channel.
    channels: int = 1

    policy: Policy = "fixed-delay"

    # The channels share no clock, so a page's leaves on different channels
    # cannot add up to meet its window.
    unsynchronized: bool = False

    # Checked, with the defaults filled in. A bool is "true" or "false".
    options: Mapping[str, str] = field(default_factory=dict)

    # -1 is low, 0 normal, 1 high and 2 max. Each level allows about ten times
    # the work of the one before. Count work, and never time it.
    effort: int = 0

    # On the clock of time.monotonic, and infinite if there is no time limit.
    deadline: float = math.inf

    # Set once subchan no longer wants the answer.
    cancelled: Event = field(default_factory=Event)

    # None in a request that a test has made.
    host: Host | None = field(default=None, repr=False)

    def ask(self, strategy: str) -> "Proposal":
        """Return the answer of a built-in, named as in "forest:max_depth=3".

        One that fills a single channel is asked for several one after another. If
        it declines, this raises Decline. To ask something else, make another request
        with after or dataclasses.replace.
        """
        return self._host().ask(self, strategy)

    def evaluate(self, trees: Sequence[str | Tree]) -> Evaluation:
        """Have subchan judge trees, one for each channel, as an answer to this."""
        if isinstance(trees, (str, Tree)):
            raise TypeError("evaluate takes a list of trees")
        return self._host().evaluate(self, [str(tree) for tree in trees])

    def after(self, pages: int) -> "Request":
        """Return the request for what follows so many pages, numbered from 1 again."""
        window = self.window
        if isinstance(window, Ramp):
            left = self.pages if self.pages == MAX_PAGE else self.pages - pages
            return replace(self, window=window.after(pages), pages=left)
        return replace(
            self, window=lambda page: window(pages + page), pages=self.pages - pages
        )

    def _host(self) -> Host:
        if self.host is None:
            raise RuntimeError("no subchan made this request, or it is too old to ask")
        return self.host

    def out_of_time(self) -> bool:
        """Say whether to stop searching, and give the best answer so far."""
        return self.cancelled.is_set() or time.monotonic() >= self.deadline

    def runs(self) -> Iterator[tuple[int, int]]:
        """Yield each window in turn, with the number of pages that have it."""
        pages, done = range(1, self.pages + 1), 0
        while done < self.pages:
            window = self.window(done + 1)
            end = bisect.bisect_right(pages, window, lo=done, key=self.window)
            yield window, end - done
            done = end


@dataclass(frozen=True)
class Proposal:
    """A strategy's answer. subchan judges it, and counts its pages."""

    # One per channel: a Tree, or text such as "((1-3) (4-7) (8-12))".
    trees: Sequence[str | Tree]

    # No layout in the strategy's family holds more pages.
    proven: bool = False

    # A remark for people, in one short line.
    note: str = ""

    # The work done, in units of roughly one nanosecond. 0 means unknown.
    work: int = 0


class Decline(Exception):
    """Raise this, with the reason, to offer nothing. It is no failure."""


class OutOfTime(Exception):
    """Raise this if the time runs out before there is any answer."""


Propose = Callable[[Request], Proposal]
