# yaml-language-server: $schema=subchan.schema.json
# A set-top box with two tuners. The plan says when it takes each channel.

video:
  duration: 2h
first_window: 100
channels: 6
receiver:
  tuners: 2
strategies: [fdpb, recursive]
