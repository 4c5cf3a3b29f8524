# yaml-language-server: $schema=subchan.schema.json
# The chain in Section IV of Kameda, Sun and Goddyn. Channel 1 is their Fig. 1,
# and the channels' first windows run 9, 21, 51, 128.

first_window: 9
channels: 4
strategies:
  - fdpb
