# yaml-language-server: $schema=subchan.schema.json
# Each built-in strategy runs in a process of its own, through the protocol that
# plugins use. The plan is the same, byte for byte.

video:
  duration: 2h
first_window: 9
channels: 3
strategies: [fdpb, grouped, recursive]
isolate: true
