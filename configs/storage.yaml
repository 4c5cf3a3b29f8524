# yaml-language-server: $schema=subchan.schema.json
# A film for set-top boxes that can hold only 700 MB of it at once.

video:
  duration: 2h
  bitrate: 4 Mbit/s
bandwidth: 24 Mbit/s
receiver:
  storage: 700 MB   # or a share of the title, such as 20%
