# yaml-language-server: $schema=subchan.schema.json
# A data carousel: five tables, each needed at least once in so many slots. No
# plain round of them is enough.

windows: [4, 5, 5, 7, 7]
strategies: [cycle]
