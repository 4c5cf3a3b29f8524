#!{{.Interpreter}}
"""A strategy plugin for subchan. The strategy is named after this file."""

from subchan_plugin import Option, Proposal, Request, serve


def propose(request: Request) -> Proposal:
    """Lay out as many pages as will fit on one channel, from page 1 on.

    This is where your idea goes. Page i must be sent at least once in every
    request.window(i) slots. subchan checks that, and counts the pages.

    To pass on a request, raise subchan_plugin.Decline("the reason"). A long
    search should return its best so far once request.out_of_time() is true.

    request.ask("forest") gives a built-in's answer to improve on, and
    request.evaluate(trees) judges trees. subchan_plugin.Tree builds them.
    "subchan plugin try" shows what you print; with --debug, breakpoint() works.
    """
    # With more subchannels than its window, page 1 would always be late.
    count = min(int(request.options["subchannels"]), request.window(1))

    # If n pages take turns on one of the subchannels, each is sent every
    # n*count slots. The first of them has the tightest window, and sets n.
    subchannels: list[str] = []
    placed = 0
    while len(subchannels) < count and placed < request.pages:
        n = min(request.window(placed + 1) // count, request.pages - placed)
        subchannels.append(f"({placed + 1}-{placed + n})")
        placed += n

    # For windows 9, 10, 11, ... this is the tree ((1-3) (4-7) (8-12)).
    return Proposal(trees=["(" + " ".join(subchannels) + ")"])


# Print nothing before serve: subchan reads the first line of standard output.
if __name__ == "__main__":
    serve(
        propose,
        summary="a fixed number of subchannels of consecutive pages",
        options=[
            Option(
                name="subchannels",
                summary="how many parts to split the channel into",
                kind="int",
                default="3",
                min=1,
                max=10_000,
            ),
        ],
    )
