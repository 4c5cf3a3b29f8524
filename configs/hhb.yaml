# yaml-language-server: $schema=subchan.schema.json
# Hollmann-Holzscherer Broadcasting: the layouts of FDPB, but viewers start on a
# slot boundary. They wait half a slot less on average, and the channels must
# share a clock.

video:
  duration: 2h
first_window: 9
channels: 5
policy: fixed-start
synchronized: true
strategies:
  - hhb
