# yaml-language-server: $schema=subchan.schema.json
# The least link on which a film starts at once, for receivers that hold its opening.

video:
  duration: 2h
  bitrate: 4 Mbit/s
  preload: 3 min
max_wait: 0s
