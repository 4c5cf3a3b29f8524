# yaml-language-server: $schema=subchan.schema.json
# Channel 1 goes through a sender that can only play a plain carousel, so it is
# pinned to a strategy of its own. The other channels take the general list.

video:
  duration: 90m
first_window: 20
channels: 4
strategies: [fdpb, recursive]
per_channel:
  1: recursive:max_depth=1
