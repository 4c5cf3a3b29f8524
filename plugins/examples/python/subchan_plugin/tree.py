"""A way to build a channel's tree without writing its text."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"[()]|_(?:\*(\d+))?|(\d+)(?:-(\d+))?|[^\s,]")


class Tree:
    """A channel, or a part of one that gets one slot in every period.

    It starts as a free leaf, and is then either split or given pages:

        channel = Tree()
        left, right = channel.split(2)
        left.place(1)
        right.place(2, 3)
        str(channel) == "(1 (2-3))"
    """

    def __init__(self, period: int = 1) -> None:
        self.period = period
        self.children: list[Tree] = []

        # A leaf's pages take turns, so each comes every period * len(pages) slots.
        self.pages = range(0)

    @property
    def is_free(self) -> bool:
        """Say whether this is a leaf with no pages, whose slots are idle."""
        return not self.children and not self.pages

    def split(self, parts: int) -> list["Tree"]:
        """Divide a free leaf into parts that take turns, and return them."""
        self._claim(parts >= 1, f"cannot split a leaf into {parts}")
        self.children = [Tree(self.period * parts) for _ in range(parts)]
        return list(self.children)

    def place(self, first: int, last: int | None = None) -> None:
        """Give a free leaf one page, or those from first to last in turn."""
        last = first if last is None else last
        self._claim(1 <= first <= last, f"there are no pages from {first} to {last}")
        self.pages = range(first, last + 1)

    def clear(self) -> None:
        """Make this a free leaf again."""
        self.children, self.pages = [], range(0)

    def leaves(self) -> Iterator["Tree"]:
        """Yield the leaves from left to right, free ones included."""
        if not self.children:
            yield self
        for child in self.children:
            yield from child.leaves()

    def shift(self, pages: int) -> "Tree":
        """Raise every page's number by so many, and return the tree."""
        for leaf in self.leaves():
            leaf.pages = range(leaf.pages.start + pages, leaf.pages.stop + pages)
        return self

    def _claim(self, sound: bool, fault: str) -> None:
        if not self.is_free:
            raise ValueError(f"{str(self):.60} is not a free leaf")
        if not sound:
            raise ValueError(fault)

    def __str__(self) -> str:
        if self.children:
            return f"({' '.join(map(str, self.children))})"
        if len(self.pages) > 1:
            return f"({self.pages[0]}-{self.pages[-1]})"
        return str(self.pages[0]) if self.pages else "_"

    def __repr__(self) -> str:
        return f"Tree.parse({str(self)!r})"

    @classmethod
    def parse(cls, text: "str | Tree") -> "Tree":
        """Read a tree such as a proposal's, or copy one.

        A range that stands beside other items becomes one leaf for each page.
        """
        open_nodes: list[list[_Item]] = [[]]
        for token in _TOKEN.finditer(str(text)):
            idles, first, last = token.groups()
            if token[0] == "(":
                open_nodes.append([])
            elif token[0] == ")" and len(open_nodes) > 1:
                closed = open_nodes.pop()
                open_nodes[-1].append(closed)
            elif token[0].startswith("_"):
                open_nodes[-1] += [None] * int(idles or 1)
            elif first:
                open_nodes[-1].append(range(int(first), int(last or first) + 1))
            else:
                raise ValueError(f"character {token.start() + 1} of the tree is wrong")
        if len(open_nodes) > 1 or len(open_nodes[0]) != 1:
            raise ValueError("a tree has one pair of parentheses around all of it")
        tree = cls()
        tree._grow(open_nodes[0][0])
        return tree

    def _grow(self, item: "_Item") -> None:
        if isinstance(item, range):
            self.place(item.start, item.stop - 1)
        elif item is not None and len(item) == 1:
            self._grow(item[0])
        elif item is not None:
            parts: list[_Item] = []
            for part in item:
                if isinstance(part, range) and len(part) > 1:
                    parts += [range(page, page + 1) for page in part]
                else:
                    parts.append(part)
            for child, part in zip(self.split(len(parts)), parts):
                child._grow(part)


# What parse has read: an idle leaf, some pages, or a node's items.
_Item = None | range | list["_Item"]
