# yaml-language-server: $schema=subchan.schema.json
# A film that plays on through a break of three seconds, and through some lost packets.

video:
  duration: 2h
  bitrate: 4 Mbit/s
bandwidth: 20 Mbit/s
transport: flute
outage: 3s
loss: 0.5%
receiver:
  kind: subchan   # which repair pages need anyway
